import { backend } from 'flowmock/protractor';
import { $, browser } from 'protractor';

// Texts are read once, so a spec fails if Protractor did not wait for the slow call.
const SLOW = 1500;

describe('a hold', () => {
  beforeEach(async () => {
    await backend.mock('GET /api/cart', { json: { items: 2 } });
    await backend.mock('GET /api/shipping', { json: { price: '4.95' }, delay: SLOW });
  });

  it('keeps the spinner up', async () => {
    const gate = await backend.hold('GET /api/cart');
    await browser.get('cart');
    expect(await $('.spinner').isDisplayed()).toBe(true);
    await gate.release();
    expect(await $('#summary').getText()).toBe('2 items');
    expect(await $('.spinner').isPresent()).toBe(false);
  });

  it('for a call that is never made leaves the wait for a slow one', async () => {
    await backend.hold('GET /api/never');
    await browser.get('cart');
    await $('#shipping').click();
    expect(await $('#price').getText()).toBe('4.95');
  });

  it('that holds one call leaves the wait for a slow one', async () => {
    await backend.hold('GET /api/cart');
    await browser.get('cart');
    await $('#shipping').click();
    expect(await $('#price').getText()).toBe('4.95');
    expect(await $('.spinner').isDisplayed()).toBe(true);
  });

  it('leaves the wait for a slow call that releaseNext() let go', async () => {
    const gate = await backend.hold('GET /api/shipping');
    await browser.get('cart');
    await $('#shipping').click();
    expect(await $('#price').getText()).toBe('');
    await gate.releaseNext();
    expect(await $('#price').getText()).toBe('4.95');
  });

  it('tells two calls to one address apart by their bodies', async () => {
    const operation = (operationName: string) => ({ method: 'POST', url: '/api/graphql', operationName });
    await backend.mock(operation('Profile'), { json: { data: { text: 'Ada' } }, delay: SLOW });
    await backend.mock(operation('Orders'), { json: { data: { text: 'No orders' } } });
    const gate = await backend.hold(operation('Orders'));
    await browser.get('account');
    expect(await $('#profile').getText()).toBe('Ada');
    expect(await $('#orders').getText()).toBe('');
    await gate.release();
    expect(await $('#orders').getText()).toBe('No orders');
  });
});
