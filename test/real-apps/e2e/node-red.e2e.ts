import { $, $$, browser, Key } from 'protractor';
import { click, fill, scenario, shown } from './page';

const NODE = '#red-ui-workspace-chart .red-ui-flow-node-group';
const labels = () => $$(`${NODE} .red-ui-flow-node-label`).getText();

async function addAndDeploy(): Promise<void> {
  await browser.get('/');
  await fill('#node-dialog-login-username', browser.params.user);
  await fill('#node-dialog-login-password', browser.params.password);
  await click('#node-dialog-login-submit');
  await shown('.red-ui-tab', 'Greenhouse');
  // It takes no click until the editor has loaded.
  await click('#red-ui-workspace-chart');
  expect(await $$(NODE).count()).toBe(0);

  // As a click with Ctrl does, but at a place that does not depend on the window.
  await browser.executeScript('RED.view.showQuickAddDialog({ position: [200, 100] })');
  await click('.red-ui-type-search .red-ui-search-result', 'inject');
  await shown(NODE);
  await $('#red-ui-workspace-chart').sendKeys(Key.ENTER);
  await fill('#node-input-name', 'Water the ferns');
  await click('#node-dialog-ok');
  await shown(NODE, 'Water the ferns');
  await click('#red-ui-header-button-deploy');
  await shown('.red-ui-notification', 'Successfully deployed');

  await browser.refresh();
  await shown(NODE);
  expect(await labels()).toEqual(['Water the ferns']);
}

describe('Node-RED', () =>
  scenario('signs in, and deploys a new node', addAndDeploy, async () => [
    await browser.executeScript<string>('return RED.settings.get("auth-tokens").access_token'),
  ]));
