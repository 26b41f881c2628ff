import { backend } from 'flowmock/protractor';
import { $, browser } from 'protractor';

it('gets the mock', async () => {
  console.log(`baseUrl is [${browser.baseUrl.replace(backend.browserUrl, '<flowmock>')}]`);
  await backend.mock('GET /api/cart', { json: { items: 7 } });
  await browser.get(browser.params.page ?? '/checkout');
  expect(await $('h1').getText()).toContain('7 items');
});
