import { backend, restService } from 'flowmock/protractor';
import { $, browser } from 'protractor';

const { hosts = [], socket } = browser.params;

it('gets the app and a function mock over HTTPS', async () => {
  await backend.mock('GET /api/cart', () => ({ json: { items: 7 } }));
  await browser.get('/checkout');
  expect(await $('#cart').getText()).toBe('7 items');
  expect(await browser.getCurrentUrl()).toMatch(/^https:/);
  expect((await backend.lastRequest('/api/cart')).origin).toMatch(/^https:/);
  expect(await restService(backend.url).get('api/cart')).toEqual({ items: 7 });
});

for (const host of hosts) {
  it(`reaches ${host} through the proxy`, async () => {
    await backend.mock(`https://${host}/a`, { body: 'mocked' });
    await browser.get('/checkout');
    const read = 'fetch(arguments[0]).then((response) => response.text(), String).then(arguments[1])';
    expect(await browser.executeAsyncScript(read, `https://${host}/a`)).toBe('mocked');
  });
}

if (socket) {
  it('opens a secure WebSocket', async () => {
    await browser.get('/checkout');
    const read = `const socket = new WebSocket('wss://' + location.host + arguments[0]);
      socket.onmessage = socket.onerror = (event) => arguments[1](event.data);`;
    expect(await browser.executeAsyncScript(read, socket)).toBe('hello');
  });
}
