// Every spec here but the last fails on purpose. None of them awaits, with the control flow or without.
import { connect } from 'flowmock';
import { backend, createMonitoring, restService } from 'flowmock/protractor';
import { browser } from 'protractor';

const post = (path, json, headers = {}) =>
  fetch(backend.url + path, { method: 'POST', body: JSON.stringify(json), headers });

it('wrong page', async () => {
  await backend.mock('POST /views', { status: 204 });
  await post('/views', { url: '/wizard/address' });
  expect(createMonitoring({ request: 'POST /views' }).getMonitoredPageName()).toBe('/wizard/payment'); // wrong page
});

it('no request', () => {
  expect(backend.lastRequest('PUT /api/address').map((r) => r.json.city)).not.toBe('Utrecht');
});

it('bad argument', () => {
  backend.mock('GET /a', { status: 'teapot' }); // bad argument
});

it('timeout', () => {
  backend.waitForRequest('GET /never');
});

it('server down', () => {
  connect(browser.params.deadUrl, { driver: browser }).reset();
});

it('service error', () => {
  restService(backend.url).post('api/users', {});
});

it('function throws', async () => {
  await backend.mock('POST /api/boom', () => {
    throw new Error('Boom'); // function throws
  });
  expect((await post('/api/boom')).status).toBe(500);
});

it('strict', async () => {
  await backend.mock('GET /api/y', {});
  await post('/api/x');
});

it('secret', async () => {
  await post('/api/login?token=hunter2', { password: 'hunter3' }, { authorization: 'Bearer hunter4' });
  expect(backend.lastRequest()).toBe(undefined);
});

it('passes after all those', () => {
  expect(backend.requests()).toEqual([]);
  expect(Promise.resolve('other promises')).toBe('other promises');
});
