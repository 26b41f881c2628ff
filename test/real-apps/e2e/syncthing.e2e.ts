import { $$, browser } from 'protractor';
import { backend } from '../../support/protractor';
import { click, fill, openWithBasicAuth, scenario, shown, until } from './page';

const THIS_DEVICE = '[data-target="#device-this"]';

async function rename(): Promise<void> {
  await openWithBasicAuth();
  await shown('#device-this td', 'v1.');
  expect(await (await shown(THIS_DEVICE)).getText()).not.toContain('Greenhouse');

  await click('.action-menu > a', 'Actions');
  await click('.action-menu li a', 'Settings');
  await fill('#DeviceName', 'Greenhouse');
  await click('#settings button', 'Save');
  await backend
    .lastRequest('PUT /rest/config')
    .map(({ status }) => status)
    .until(200, { timeout: 30_000 });
  await shown(THIS_DEVICE, 'Greenhouse');
  await until(async () => (await $$('.modal-backdrop').count()) === 0, 'the dialog is closed');

  await browser.refresh();
  expect(await (await shown(THIS_DEVICE, 'Greenhouse')).getText()).toBe('Greenhouse');
}

describe('Syncthing', () => {
  // The page first asks for this after ten seconds, which a replay may reach where its recording did not.
  beforeAll(() => backend.mock('GET /rest/system/error', { json: { errors: null } }));
  scenario('renames its device', rename);
});
