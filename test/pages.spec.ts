// What only a real browser can show, driven by selenium-webdriver 4.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { startContactsBackend } from '../fixtures/contacts-backend';
import { afterSpec, tempFolder } from './support/clean-up';
import { listen, serve, upstream } from './support/http';
import { openBrowser } from './support/selenium';

describe('in Chromium', () => {
  let driver;

  const contacts = () =>
    driver.executeScript("return [...document.querySelectorAll('.contact')].map((li) => li.innerText)");
  const expectContacts = async (names) => {
    await driver.wait(async () => (await contacts()).length === names.length, 20_000);
    expect(await contacts()).toEqual(names);
  };
  const fetched = (url, options = {}) =>
    driver.executeScript(
      'return fetch(arguments[0], arguments[1]).then((r) => r.text(), (error) => error.name)',
      url,
      options,
    );

  beforeAll(async () => {
    driver = await openBrowser();
  });

  afterAll(() => driver.quit());

  it('records the contacts app against a real backend, and replays it with that backend off', async () => {
    const real = await startContactsBackend();
    const recordings = tempFolder();
    const { url, backend } = await serve({ app: 'fixtures/app', target: real.url, recordings, mode: 'record' });
    const addContact = async () => {
      await driver.get(`${url}/contacts`);
      await expectContacts(['Ada', 'Grace']);
      await driver.findElement({ css: '#name' }).sendKeys('Hedy');
      await driver.findElement({ css: '#add' }).click();
      await expectContacts(['Ada', 'Grace', 'Hedy']);
    };
    await addContact();
    real.stop();
    expect(readdirSync(recordings)).toHaveSize(4);

    await backend.reset();
    await backend.setMode('mock');
    await addContact();
    expect((await backend.requests('/api/*')).map((r) => r.answeredBy)).toEqual([
      'recording',
      'recording',
      'recording',
    ]);
  });

  it('starts an app under a base path, also behind a service worker that passes requests on', async () => {
    const app = tempFolder({
      'index.html': '<!doctype html><base href="/shop/"><script src="main.js"></script>',
      'main.js': "document.title = 'Started'; navigator.serviceWorker.register('worker.js');",
      'worker.js': "addEventListener('fetch', (event) => event.respondWith(fetch(event.request)));",
    });
    const { url, backend } = await serve({ app });
    await backend.httpBackend.whenGET(/cart/).respond('data, not a page');
    await driver.get(`${url}/shop/`);
    await driver.executeScript('return navigator.serviceWorker.ready.then(() => {})');
    await driver.get(`${url}/shop/cart/1`);
    expect(await driver.executeScript('return [document.title, Boolean(navigator.serviceWorker.controller)]')).toEqual([
      'Started',
      true,
    ]);
  });

  it('seeks in the sound of a mock', async () => {
    const { url, backend } = await serve({ app: 'fixtures/app' });
    // A minute of silence: 8,000 samples a second, of one byte each.
    const head = Buffer.from(
      '524946462453070057415645666d74201000000001000100401f0000401f0000010008006461746100530700',
      'hex',
    );
    await backend.mock('GET /api/sound', {
      body: Buffer.concat([head, Buffer.alloc(480_000, 128)]),
      headers: { 'content-type': 'audio/wav' },
    });
    await driver.get(`${url}/plain.html`);
    const script = `const audio = new Audio('/api/sound');
      audio.onloadedmetadata = () => { audio.currentTime = 40; };
      return new Promise((resolve) => { audio.onseeked = audio.onerror = () => resolve(audio.currentTime); });`;
    expect(await driver.executeScript(script)).toBe(40);
  });

  it('keeps secure cookies over plain HTTP, on loopback and beyond', async () => {
    const real = await upstream(({ headers }, res) =>
      res.setHeader('set-cookie', '__Host-id=1; Path=/; Secure; SameSite=None').end(headers.cookie),
    );
    const { url } = await serve({ app: 'fixtures/app', target: real.url });
    for (const host of ['127.0.0.1', 'runner.test']) {
      await driver.get(`${url.replace('127.0.0.1', host)}/plain.html`);
      await fetched('/api/login');
      expect(await fetched('/api/me'))
        .withContext(host)
        .toBe('__Host-id=1');
      await driver.manage().deleteAllCookies();
    }
  });

  it('does not answer from its cache after a mock has changed', async () => {
    const real = await upstream((_got, res) => res.setHeader('cache-control', 'max-age=3600').end('recorded'));
    const { url, backend } = await serve({
      app: 'fixtures/app',
      target: real.url,
      recordings: tempFolder(),
      mode: 'mockrecord',
    });
    await driver.get(`${url}/plain.html`);
    expect([await fetched('/api/a'), await fetched('/api/a')]).toEqual(['recorded', 'recorded']);
    await backend.mock('/api/a', { body: 'mocked' });
    expect(await fetched('/api/a')).toBe('mocked');
  });

  it('applies mocks only to pages opened with the switch, also after the hash', async () => {
    const real = await upstream((_got, res) => res.end('[{"name":"Real"}]'));
    const folder = tempFolder({
      'mocks.js': "module.exports = (backend) => backend.mock('/api/*', { json: [{ name: 'Mock' }] });",
    });
    const { url, backend } = await serve({
      app: 'fixtures/app',
      target: real.url,
      mocks: join(folder, 'mocks.js'),
      switch: true,
    });
    const pages = {
      '?mock': 'Mock',
      '': 'Real',
      '#/contacts?x&mock': 'Mock',
      '?mockery#mock': 'Real',
      '?mock=false': 'Real',
      '#/?mock=0': 'Real',
      '?mock=true': 'Mock',
    };
    for (const [ending, name] of Object.entries(pages)) {
      await driver.get('about:blank');
      await driver.get(`${url}/contacts${ending}`);
      await expectContacts([name]);
      expect(await fetched('/api/other', { method: 'POST', body: 'x' })).toContain(name);
      await driver.executeScript("navigator.sendBeacon('/api/beacon?a=1')");
      const beacon = await backend.waitForRequest('/api/beacon');
      expect(beacon.url).toBe('/api/beacon?a=1');
      await backend.lastRequest('/api/beacon').until((r) => r.answeredBy === (name === 'Mock' ? 'mock' : 'upstream'));
    }
  });

  it('keeps a page from another origin away from the control routes', async () => {
    const { url, backend, text } = await serve({ legacyRoutes: true });
    await backend.mock('/api/a', { body: 'still here' });
    await driver.get((await listen((_req, res) => res.end('<!doctype html>'))).url);
    expect(await fetched(`${url}/__flowmock/requests`)).toBe('TypeError');
    await fetched(`${url}/__flowmock/reset`, { method: 'POST', mode: 'no-cors' });
    await fetched(`${url}/mock/api/a`, { method: 'POST', mode: 'no-cors', body: 'replaced' });
    expect(await text('/api/a')).toBe('still here');
  });

  it('intercepts a fixed API address on localhost and a third party, and refuses other hosts', async () => {
    const { backend } = await serve();
    const { url: baseUrl } = await listen((_req, res) => res.end('dev server'));
    const capabilities = await backend.proxyCapabilities({
      interceptHosts: ['localhost:8099', 'stats.example.test'],
      baseUrl,
    });
    const proxied = await openBrowser(capabilities);
    afterSpec(() => proxied.quit());
    await backend.mock('PUT /api/cart', { body: 'fixed address' });
    await backend.mock('PUT http://stats.example.test/*', { body: 'third party' });
    await proxied.get(baseUrl);
    expect(await proxied.getPageSource()).toContain('dev server');
    const put = (address) =>
      proxied.executeScript(
        "return fetch(arguments[0], { method: 'PUT' }).then((r) => r.text(), () => 'failed')",
        address,
      );
    expect(await put('http://localhost:8099/api/cart')).toBe('fixed address');
    expect(await put('http://stats.example.test/views')).toBe('third party');
    await backend.verify();
    expect(await put('https://ads.example.test/banner')).toBe('failed');
    await expectAsync(backend.verify()).toBeRejectedWithError(/ads\.example\.test is not a listed host/);
  });
});
