// What only Playwright has.
const { expect, test } = require('flowmock/playwright');
const { app, run } = require('./common');

test.describe('with a dev server, named by test.use', () => {
  test.use({
    baseURL: run.devServer,
    flowmock: { app: true },
    storageState: { cookies: [], origins: [{ origin: run.devServer, localStorage: [{ name: 'user', value: 'Ada' }] }] },
  });

  test('leads page and request through flowmock, and keeps the storage', async ({ page, request, backend }) => {
    backend.mock('GET /api/greeting', { body: 'Mocked' });
    await page.goto('/plain.html');
    await expect(page.locator('#greeting')).toHaveText('Mocked');
    expect(await (await request.get('/api/greeting')).text()).toBe('Mocked');
    expect(await page.evaluate('localStorage.user')).toBe('Ada');
  });
});

test.describe('with another host', () => {
  test.use({ flowmock: { app, interceptHosts: ['stats.example.test'] } });

  test('intercepts it', async ({ page, backend }) => {
    await backend.mock('GET https://stats.example.test/id', { body: 'seven' });
    await page.goto('/plain.html');
    expect(await page.evaluate("fetch('https://stats.example.test/id').then((r) => r.text())")).toBe('seven');
  });
});

test('lets a click go while an assertion waits for it', async ({ page, backend }) => {
  await page.goto('/plain.html');
  await Promise.all([expect(backend.requestCount('/api/data')).resolves.toBe(1), page.click('#load')]);
});

test('asks again softly', async ({ page, backend }) => {
  await page.goto('/plain.html');
  await page.click('#order');
  await expect.soft(backend.requestCount('/api/orders/1')).toBe(1);
});

test('fails softly', async ({ backend }) => {
  await expect.configure({ soft: true, timeout: 50 })(backend.requestCount()).toBe(1);
  throw new Error('It went on');
});

test("fails with Playwright's own expect", ({ backend }) => {
  require('@playwright/test').expect(backend.requestCount()).not.toBe(0);
});

test.describe('with beforeAll', () => {
  test.beforeAll(({ backend }) => backend.mock('/api/lost', {}));
  test('fails for a mock that no test would see', () => {});
});

test.describe('with a page from beforeAll', () => {
  test.describe.configure({ mode: 'serial' });
  let page;

  test.beforeAll(async ({ browser }) => {
    page = await browser.newPage();
  });
  test.afterAll(() => page.close());

  for (const greeting of ['one', 'two']) {
    test(`mocks for it in test ${greeting}`, async ({ backend }) => {
      await backend.mock('GET /api/greeting', { body: greeting });
      await page.goto('/plain.html');
      await expect(page.locator('#greeting')).toHaveText(greeting);
      await expect(backend.requestCount('/api/greeting')).toBe(1);
    });
  }
});
