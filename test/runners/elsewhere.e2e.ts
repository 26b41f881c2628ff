import { backend } from 'flowmock/protractor';
import { browser } from 'protractor';

it('calls another host, with no mock for it, and leaves the page', async () => {
  await browser.driver.get(`${backend.browserUrl}/elsewhere`);
  await browser.executeScript(
    "return fetch(arguments[0], { mode: 'no-cors' }).then((answer) => answer.text())",
    browser.params.api,
  );
  await browser.wait(() =>
    browser.executeScript('return performance.getEntriesByName(arguments[0]).length', browser.params.api),
  );
  await browser.driver.get('about:blank');
  await expect(backend.requestCount('/api/cart')).toBe(0);
});
