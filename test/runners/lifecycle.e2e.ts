import { backend } from 'flowmock/protractor';
import { $, $$, browser, protractor } from 'protractor';

const fetched = (path) =>
  protractor.browser.executeScript(`return fetch('${path}').then((response) => response.text())`);

it("keeps the user's plugins and onPrepare, whose mocks last for the run", async () => {
  expect(globalThis.pluginRan).toBe(true);
  await browser.get('/contacts');
  expect(await fetched('/api/prepared')).toBe('from onPrepare');
});

it('leaves a page that goes on reporting', async () => {
  await browser.executeScript("setInterval(() => fetch('/leftover'), 150)");
  await expect(backend.requestCount('/leftover')).toBeGreaterThan(0);
});

it('does not see that page when it opens its own', async () => {
  await backend.waitForRequest('/leftover');
  await browser.get('/contacts');
  await backend.expectNoRequest('/leftover', { within: 0 });
});

it('can go on with the page of the spec before', async () => {
  await backend.mock('GET /api/contacts', { json: [{ name: 'Ada' }] });
  await $('#reload').click();
  expect(await $$('.contact').getText()).toEqual(['Ada']);
});

it('ends with a request still held', async () => {
  await backend.hold('/api/contacts');
  await browser.get('/contacts');
  expect(await $('.spinner').isDisplayed()).toBe(true);
  expect(await browser.waitForAngularEnabled()).toBe(true);
});

it('waits for the $http calls that are not held', async () => {
  await backend.mock('GET /api/contacts', [{ json: [] }, { json: [{ name: 'Ada' }], delay: 300 }]);
  await backend.hold('/api/other');
  await browser.get('/contacts');
  await browser.executeScript("fetch('/api/other')");
  await $('#reload').click();
  expect(await $$('.contact').count()).toBe(1);
});

it('lets go of a held request when its page is reloaded', async () => {
  await backend.hold('/api/contacts');
  await browser.get('/contacts');
  await backend.waitForRequest('/api/contacts');
  await browser.refresh();
  await expect(backend.requests('/api/contacts').map((all) => all.map((r) => r.state))).toEqual(['aborted', 'held']);
});

it('works under a mock clock', async () => {
  jasmine.clock().install();
  let ticked = false;
  setTimeout(() => {
    ticked = true;
  }, 600_000);
  await backend.mock('/a', () => ({}));
  await expect(backend.requestCount()).toBe(0);
  jasmine.clock().tick(600_000);
  jasmine.clock().uninstall();
  expect(ticked).toBe(true);
});

let throwLate;

it('ends before its function throws', async () => {
  await new Promise((called) => {
    const late = () =>
      new Promise((_, reject) => {
        throwLate = reject;
        called();
      });
    backend.mock('/late', late).then(() => fetch(`${backend.url}/late`));
  });
});

it('is not blamed for that', async () => {
  throwLate(new Error('Late'));
  await backend.requests();
});

it('waits for Angular again', async () => {
  await backend.mock('GET /api/contacts', { json: [{ name: 'Ada' }], delay: 300 });
  await browser.get('/contacts');
  expect(await $$('.contact').count()).toBe(1);
});

it('survives a restart of the browser, and deleted cookies', async () => {
  await backend.mock('GET /api/greeting', { body: 'Hello' });
  await protractor.browser.restart();
  for (const count of [1, 2]) {
    await protractor.browser.get('/contacts');
    await expect(backend.requestCount('/api/contacts')).toBe(count);
    await protractor.browser.manage().deleteAllCookies();
    expect(await fetched('/api/greeting')).toBe('Hello');
  }
});
