import { backend, createMonitoring } from 'flowmock/protractor';
import { $, browser } from 'protractor';

// protractor.conf.ts lists stats.example.test in `interceptHosts`.
describe("an analytics script that reports to its vendor's host", () => {
  const monitoring = createMonitoring({ request: 'POST https://stats.example.test/views' });

  it('is seen over HTTPS, with no change to the app', () => {
    backend.mock('GET /api/cart', { json: { items: 2 } });
    backend.mock('PUT /api/address', { status: 204 });
    backend.mock('POST https://stats.example.test/views', { status: 204 });
    browser.get('/wizard?stats=https://stats.example.test/views');
    expect(monitoring.getMonitoredPageName()).toBe('/wizard/address');
    $('#next').click();
    expect(monitoring.getMonitoredPageName()).toBe('/wizard/payment');
    expect(backend.requestCount('PUT /api/address')).toBe(1);
    backend.verify();
  });
});
