import { By, Key, until } from 'selenium-webdriver';
import { call, serve, upstream } from './support/http';
import { openBrowser } from './support/selenium';

describe('the inspector', () => {
  let driver;

  const find = (css) => driver.wait(until.elementLocated(By.css(css)), 20_000);
  const textOf = (css) => driver.executeScript('return document.querySelector(arguments[0]).textContent', css);
  const shows = (css, text) =>
    driver.wait(async () => (await textOf(css)).includes(text), 20_000, `${css} shows ${text}`);
  const press = (...keys) =>
    driver
      .actions()
      .sendKeys(...keys)
      .perform();

  async function inspect(options) {
    const server = await serve(options);
    await driver.get(`${server.url}/__flowmock`);
    return server;
  }

  beforeAll(async () => {
    driver = await openBrowser();
  });

  afterAll(() => driver.quit());

  it('shows requests as they arrive, and turns a miss into a mock, by keyboard alone', async () => {
    const { backend, ask, text } = await inspect();
    await backend.mock('GET /api/contact', {});
    await ask('/api/contacts');
    await ask('/api/contact');
    await shows('#requests', '/api/contact200mock');
    await shows('#mocks', 'used 1×');
    for (const css of ['#login', '#editor']) expect(await (await find(css)).isDisplayed()).toBe(false);
    await press('/', Key.TAB, Key.ARROW_DOWN);
    await shows('#detail', 'path  expected "/api/contact", got "/api/contacts"');
    await press(Key.TAB, Key.TAB, Key.ENTER);
    await press(Key.END, Key.ARROW_LEFT, '"a": 1', Key.TAB, Key.ENTER);
    await shows('#mocks', 'GET /api/contacts (inspector)');
    expect(await textOf('#code')).toBe("backend.mock('GET /api/contacts', { json: { a: 1 } });");
    expect(await text('/api/contacts')).toBe('{"a":1}');
  });

  const HOSTILE = `</script><img src=x onerror="document.title='hit'">'); throw 1; //\\\u2028\${1}`;
  const BODIES = {
    markup: ['text/html', HOSTILE],
    JSON: ['application/json', `{"__proto__":{"a":1},${JSON.stringify(HOSTILE)}:[${JSON.stringify(HOSTILE)}]}`],
    'big numbers': ['application/json', '{"id":9007199254740993}'],
    'mixed line ends': ['text/plain', 'a\r\nb\nc\rd\n'],
    bytes: ['image/png', Buffer.from([0x89, 0xff])],
  };
  for (const [name, [type, body]] of Object.entries(BODIES)) {
    it(`keeps ${name} as it is, in the page and in the code`, async () => {
      const real = await upstream((_got, res) => res.setHeader('content-type', type).end(body));
      const { ask, backend } = await inspect({ target: real.url });
      const path = "/api/<b>'/:a*?q=\\";
      await ask(path, { body: HOSTILE, headers: { 'x-a': '<img src=x>' } });
      await (await find('#requests tr[data-by=upstream]')).click();
      await shows('#detail', HOSTILE);
      await (await find('#mock-this')).click();
      expect(await driver.findElements(By.css('main img, main b, main script'))).toEqual([]);
      await new Function('backend', `return ${await textOf('#code')}`)(backend);
      expect([(await ask(path, { body: 'x' })).bytes, real.seen.length]).toEqual([Buffer.from(body), 1]);
    });
  }

  it('picks a preset', async () => {
    const { backend, ask } = await inspect();
    for (const status of [201, 202])
      await backend.definePreset(`as ${status}`, (preset) => preset.mock('/a', { status }));
    for (const [name, status] of [
      ['as 202', 202],
      ['as 201', 201],
      ['', 404],
    ]) {
      await (await find(`#preset option[value="${name}"]`)).click();
      await driver.wait(async () => (await ask('/a')).status === status, 20_000);
    }
    expect((await ask('/__flowmock/presets')).json().map(({ used }) => used)).toEqual([false, false]);
  });

  it("shows a socket's messages", async () => {
    const { backend, url } = await inspect();
    await (await backend.webSocket('/chat')).onMessage(() => 'Hello');
    await driver.executeScript(
      "const socket = new WebSocket(arguments[0]); socket.onopen = () => socket.send('Hi');",
      `${url.replace('http', 'ws')}/chat`,
    );
    await (await find('#requests tr[data-by=mock]')).click();
    await shows('#detail', '↓ Hello');
    expect(await textOf('#messages')).toBe('↑ Hi\n↓ Hello');
  });

  it('asks for the token, and switches scope, mode and delay', async () => {
    const token = 'open-sesame';
    const { backend, ask } = await inspect({ token, target: (await upstream()).url });
    const scope = await backend.createScope();
    await call(`${scope.url}/api/scoped`);
    await shows('#problem', 'token');
    await press(token, Key.ENTER);
    await (await find('#scope option:nth-child(2)')).click();
    await shows('#requests', '/api/scoped');
    await (await find('#modes option:nth-child(3)')).click();
    await driver.wait(async () => (await scope.getMode()) === 'mock', 20_000);
    await (await find('#delay option[value=slow]')).click();
    const delays = async (url) =>
      (await call(`${url}/__flowmock/delays`, { headers: { authorization: `Bearer ${token}` } })).json();
    await driver.wait(async () => (await delays(scope.url))[0]?.delay === 'slow', 20_000);
    await (await find('#modes option:nth-child(2)')).click();
    await shows('#problem', 'needs a recordings folder');
    expect([await backend.getMode(), await delays(backend.url), (await ask('/api/a')).status]).toEqual([
      'proxy',
      [],
      200,
    ]);
  });
});
