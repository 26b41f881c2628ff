import { backend, createMonitoring } from 'flowmock/protractor';
import { $, browser } from 'protractor';

const CLICKS = Number(process.env.CLICKS ?? 30);
const STEPS = ['address', 'payment', 'completed'];
const monitoring = createMonitoring({ request: 'POST /monitoring/views' });

function* lines() {
  yield backend.mock('*/api/*', { json: {} });
  yield browser.get('/wizard?late=0-200');
  yield expect(monitoring.getMonitoredPageName()).toBe('/wizard/address');
  for (let click = 1; click <= CLICKS; click++) {
    yield $('#next').click();
    yield expect(monitoring.getMonitoredPageName()).toBe(`/wizard/${STEPS[click % 3]}`);
  }
  yield expect(backend.requestCount('POST /monitoring/views')).toBe(CLICKS + 1);
}

it(`reads no stale page name in ${CLICKS} clicks`, async () => {
  if (browser.controlFlowIsEnabled()) [...lines()];
  else for (const line of lines()) await line;
});
