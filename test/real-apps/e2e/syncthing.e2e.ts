import { $$, browser } from 'protractor';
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
  await shown(THIS_DEVICE, 'Greenhouse');
  await until(async () => (await $$('.modal-backdrop').count()) === 0, 'the dialog is closed');

  await browser.refresh();
  expect(await (await shown(THIS_DEVICE, 'Greenhouse')).getText()).toBe('Greenhouse');
}

describe('Syncthing', () => scenario('renames its device', rename));
