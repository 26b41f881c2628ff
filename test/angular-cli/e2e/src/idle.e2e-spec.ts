import { backend } from 'flowmock/protractor';
import { $, browser } from 'protractor';

describe('waitForIdle()', () => {
  it('outlasts a chain of calls outside the zone, and leaves out a held one', async () => {
    await backend.mock('GET /api/cart', { json: { items: 2 } });
    await backend.mock('GET /api/stock/:item', { status: 204, delay: 700 });
    await backend.hold('GET /api/cart');
    await browser.get('cart');
    await $('#stock').click();
    await backend.waitForRequest('GET /api/stock/1');
    await backend.waitForIdle({ quiet: 500, timeout: 20_000 });
    const calls = await backend.requests('GET /api/*');
    expect(calls.map(({ state }) => state)).toEqual(['held', 'answered', 'answered', 'answered']);
  });
});
