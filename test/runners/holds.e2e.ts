import { backend } from 'flowmock/protractor';
import { $, browser } from 'protractor';

/** Sends calls through `$http`, and shows each answer in the page's title. */
const send = (...calls) =>
  browser.executeScript(
    `var $http = angular.element(document.documentElement).injector().get('$http');
    document.title = '';
    arguments[0].forEach(function (call) { $http(call).then(function (response) { document.title += response.data; }); });`,
    calls,
  );
const query = (operationName) => ({ method: 'POST', url: '/api/graphql', data: { operationName } });

beforeEach(async () => {
  await backend.mock('/api/*', { body: 'quick' });
  await browser.get('/contacts');
});

it('waits for a call to the same path as a held one', async () => {
  await backend.mock({ operationName: 'Slow' }, { body: 'slow', delay: 1500 });
  await backend.hold({ operationName: 'Held' });
  await send(query('Held'), query('Slow'));
  expect(await browser.getTitle()).toBe('slow');
});

it('waits for a call that releaseNext() has let go', async () => {
  await backend.mock('/api/graphql', { body: 'slow', delay: 400 });
  const gate = await backend.hold('/api/graphql');
  await send(query('One'), query('Two'));
  await expect(gate.requests().map((held) => held.length)).toBe(2);
  await gate.releaseNext();
  expect(await browser.getTitle()).toBe('slow');
});

it('waits for a $timeout while nothing is held yet', async () => {
  await backend.hold('/api/never');
  await browser.executeScript(
    "angular.element(document.documentElement).injector().get('$timeout')(function () { document.title = 'late'; }, 400)",
  );
  expect(await browser.getTitle()).toBe('late');
});

it('waits for a $timeout while only a beacon and a fetch are held', async () => {
  const gate = await backend.hold('/views');
  await browser.waitForAngular();
  await browser.executeScript("navigator.sendBeacon('/views', 'a'); fetch('/views')");
  await expect(gate.requests().map((held) => held.length)).toBe(2);
  await browser.executeScript(
    "angular.element(document.documentElement).injector().get('$timeout')(function () { document.title = 'late'; }, 400)",
  );
  expect(await browser.getTitle()).toBe('late');
});

it('waits for a call to a host that flowmock does not see', async () => {
  await backend.hold('/api/held');
  await browser.waitForAngular();
  await send({ url: '/api/held' }, { url: browser.params.slowUrl });
  expect(await browser.getTitle()).toBe('elsewhere');
});

it('does not wait for calls that the browser has queued behind held ones', async () => {
  await backend.hold('/api/held/*');
  await browser.waitForAngular();
  await send(...[1, 1, 2, 3, 4, 5, 6, 7, 8].map((number) => ({ url: `/api/held/${number}` })));
  expect(await $('h1').getText()).toBe('Contacts');
});

it('says what it waited for in vain', async () => {
  await backend.mock('/api/hangs', { fault: 'hang' });
  await backend.hold('/api/held');
  await send({ url: '/api/held' }, { url: '/api/hangs' });
  const outcome = await browser.waitForAngular().catch((error) => error.message);
  expect(outcome).toMatch(/not stable within \d+ ms.*not held:\n {2}GET \/api\/hangs/s);
});
