import { once } from 'node:events';
import { createSecureServer } from 'node:http2';
import { join } from 'node:path';
import connect from 'connect';
import { middleware } from 'flowmock/server';
import { By, until } from 'selenium-webdriver';
import send from 'send';
import { WebSocketServer } from 'ws';
import { afterSpec } from './support/clean-up';
import { listen, serve } from './support/http';
import { expectSuccess, runSpecs, startCli } from './support/processes';
import { openBrowser } from './support/selenium';
import { authorityOf, secureText, selfSigned } from './support/tls';

const LONG = `${'a'.repeat(63)}.${'b'.repeat(63)}.${'c'.repeat(63)}.example.test`;

async function expectToPass(options, params = {}) {
  const config = { SELENIUM_PROMISE_MANAGER: false, params };
  expectSuccess(await runSpecs(['https.e2e.ts'], { config, options: { interceptHosts: params.hosts, ...options } }));
}

function devServer(options) {
  const mocks = middleware(options);
  afterSpec(mocks.close);
  return connect()
    .use(mocks)
    .use((req, res) => send(req, /\.\w+$/.exec(req.url) ? req.url : '/index.html', { root: 'fixtures/app' }).pipe(res));
}

describe('withFlowmock over HTTPS', () => {
  const hosts = ['my_api.example.test'];

  it('passes the contract suite', async () => {
    expectSuccess(await runSpecs(['../contract/protractor.e2e.ts'], { options: { https: true } }));
  });

  it('serves the app, a WebSocket and intercepted hosts of any spelling', async () => {
    const real = await listen(() => {});
    new WebSocketServer({ server: real.server }).on('connection', (peer) => peer.send('hello'));
    const options = { https: true, target: real.url, context: '/ws', browserUrl: 'https://runner.test' };
    await expectToPass(options, { hosts: [...hosts, LONG, '127.0.0.2:8443', '[::1]:8443'], socket: '/ws' });
  });

  it('gets a scope on a guarded server in another process', async () => {
    const { folder } = selfSigned();
    const [key, ca, token] = [join(folder, 'key.pem'), join(folder, 'cert.pem'), 'open-sesame'];
    const { url } = await startCli(['--app', 'fixtures/app', '--token', token, '--https-key', key, '--https-cert', ca]);
    await expectToPass({ server: url, token, ca }, { hosts });
  });

  for (const options of [{ app: 'fixtures/app' }, {}]) {
    it(`works on a middleware ${options.app ? 'with' : 'without'} app`, async () => {
      const { url } = await listen(devServer(options), selfSigned().pair);
      await expectToPass({ server: url });
      await expectToPass({ server: url }, { hosts });
    });
  }

  it('works on a middleware in an HTTP/2 server', async () => {
    const server = createSecureServer({ ...selfSigned().pair, allowHTTP1: true }, devServer({}));
    afterSpec(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    await expectToPass({ server: `https://127.0.0.1:${server.address().port}` });
  });
});

describe('the inspector over HTTPS', () => {
  it('shows requests as they arrive', async () => {
    const { url } = await serve({ https: true });
    const driver = await openBrowser({ acceptInsecureCerts: true });
    afterSpec(() => driver.quit());
    await driver.get(`${url}/__flowmock/`);
    await secureText(`${url}/api/contacts`, { ca: await authorityOf(url) });
    const list = await driver.findElement(By.css('#requests'));
    await driver.wait(until.elementTextContains(list, '/api/contacts'), 20_000);
    expect(await list.getText()).toContain('404');
  });
});
