import { once } from 'node:events';
import { connect as connectSocket } from 'node:net';
import { join } from 'node:path';
import { checkServerIdentity as checkIdentity } from 'node:tls';
import { connect, restService } from 'flowmock';
import { middleware, startServer } from 'flowmock/server';
import { WebSocket, WebSocketServer } from 'ws';
import { afterSpec, tempFolder, writeFiles } from '../../../test/support/clean-up';
import { call, listen, messageOf, serve, upstream } from '../../../test/support/http';
import { CLI, runNode, startCli } from '../../../test/support/processes';
import { authorityOf, secureText, selfSigned } from '../../../test/support/tls';
import { overHttps } from '../../../test/support/tunnel';

const plain = (url) => url.replace('https:', 'http:');

/** Uses the control routes, the channel, a scope and `restService`. */
async function expectHelpersToWork(url, options = {}) {
  const backend = connect(url, options);
  const scope = await backend.createScope();
  for (const one of [backend, scope]) {
    await one.mock('/api/origin', ({ origin }) => ({ json: origin }));
    expect(one.url).toMatch(/^https:/);
    expect(await restService(one.url).get('api/origin')).toBe(one.url);
  }
  await backend.close();
}

describe('https: true', () => {
  it('shows a certificate for whatever name or address the client uses', async () => {
    const { url, backend } = await serve({ https: true, host: '127.0.0.2', browserUrl: 'https://127.0.0.9' });
    await backend.mock('/a', { body: 'ok' });
    const ca = await authorityOf(url);
    for (const servername of ['', 'localhost', 'my_app.example.test'])
      expect(await secureText(`${url}/a`, { ca, servername })).toBe('ok');
    const checkServerIdentity = (_host, certificate) => checkIdentity('127.0.0.9', certificate);
    expect(await secureText(`${url}/a`, { ca, checkServerIdentity })).toBe('ok');
  });

  it('is trusted by the helpers, and by nothing else in the process', async () => {
    const { url } = await serve({ https: true, token: 'open-sesame' });
    await expectHelpersToWork(url, { token: 'open-sesame' });
    expect(await messageOf(secureText(url))).toContain('certificate');
    expect(await messageOf(fetch(url))).toContain('fetch failed');
  });

  it('is trusted from another process, which is free to end', async () => {
    const { url } = await startCli(['--https']);
    await expectHelpersToWork(url);
    await expectHelpersToWork(url, { ca: await authorityOf(url) });
    const script = `require('flowmock').connect('${url}').mock('/a', () => ({})).then(() => console.log('mocked'))`;
    expect(await runNode(['-e', script])).toEqual({ code: 0, output: 'mocked\n' });
  });

  it('takes plain HTTP only as a proxy', async () => {
    const { url, backend } = await serve({ https: true, interceptHosts: ['stats.example.test'] });
    const scope = await backend.createScope();
    await scope.mock('*/a', ({ origin }) => ({ body: origin }));
    const proxy = { url: plain(scope.url), text: () => authorityOf(url) };
    expect((await overHttps(proxy, 'stats.example.test', '/a')).text).toBe('https://stats.example.test');
    expect((await call(proxy.url, { path: 'http://stats.example.test/a' })).text).toBe('http://stats.example.test');
    expect((await call(`${proxy.url}/a`)).status).toBe(400);
    expect(await messageOf(connect(plain(url)).reset())).toContain(`Use ${url}`);
  });

  it('serves a mocks module, large headers and an offer of HTTP/2', async () => {
    const folder = tempFolder({ 'mocks.js': "module.exports = (b) => b.mock('/a', (r) => ({ body: r.origin }));" });
    const { url } = await serve({ https: true, mocks: join(folder, 'mocks.js') });
    const ca = await authorityOf(url);
    for (const headers of [{ big: 'x'.repeat(200_000) }, { connection: 'upgrade', upgrade: 'h2c' }])
      expect(await secureText(`${url}/a`, { ca, headers })).toBe(url);
    for (const length of [300_000, 3_000_000])
      expect(await secureText(url, { ca, headers: { big: 'x'.repeat(length) } })).toContain('limits.headerBytes');
  });

  it('passes a WebSocket, and closes it on shutdown', async () => {
    const real = await listen(() => {});
    new WebSocketServer({ server: real.server }).on('connection', (peer) =>
      peer.on('message', (data) => peer.send(data)),
    );
    const { url, close } = await serve({ https: true, target: real.url, context: '/ws' });
    const socket = new WebSocket(`${url.replace('https', 'wss')}/ws`, { ca: await authorityOf(url) });
    await once(socket, 'open');
    socket.send('echo');
    expect(String((await once(socket, 'message'))[0])).toBe('echo');
    await Promise.all([once(socket, 'close'), close()]);
  });

  it('outlives broken handshakes and silent clients', async () => {
    const { url, backend, close } = await serve({ https: true });
    const open = () => connectSocket(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
    for (const bytes of ['', '\x16', '\x16\x03 broken handshake', '\0 garbage']) {
      for (const leave of ['end', 'resetAndDestroy']) {
        const socket = open();
        const closed = new Promise((resolve) => socket.resume().on('close', resolve));
        await once(socket, 'connect');
        socket.write(bytes, 'latin1', () => socket[leave]());
        await closed;
      }
    }
    const silent = open().resume();
    expect(await backend.requestCount()).toBe(0);
    await Promise.all([once(silent, 'close'), close()]);
  });
});

describe('https: { key, cert }', () => {
  it('takes text, Buffers and paths, also for the scopes', async () => {
    const { folder, pair } = selfSigned();
    const buffers = { key: Buffer.from(pair.key), cert: Buffer.from(pair.cert) };
    for (const https of [pair, buffers, { key: join(folder, 'key.pem'), cert: join(folder, 'cert.pem') }]) {
      const { url, backend } = await serve({ https });
      expect(await secureText((await backend.createScope()).url, { ca: pair.cert })).toContain('No mock answered');
      await expectHelpersToWork(url);
    }
  });

  it('comes from flags, or from a config file with paths from its folder', async () => {
    const { folder } = selfSigned('DNS:elsewhere.test');
    writeFiles(folder, { 'flowmock.json': '{ "https": { "key": "key.pem", "cert": "cert.pem" } }' });
    const ca = join(folder, 'cert.pem');
    const fromFlags = await startCli(['--https-key', 'key.pem', '--https-cert', 'cert.pem'], { cwd: folder });
    await expectHelpersToWork(fromFlags.url, { ca });
    await expectHelpersToWork((await startCli(['--config', join(folder, 'flowmock.json')])).url, { ca });
    expect((await runNode([CLI, 'serve', '--https-key', ca])).output).toContain('--https-cert go together');
  });

  it('refuses at the start what cannot work, and prints no key', async () => {
    const { key, cert } = selfSigned().pair;
    const headless = key.slice(key.indexOf('\n') + 1);
    const mistakes = [
      [{ https: { key, cert: selfSigned().pair.cert } }, 'https.key is not the key of https.cert'],
      [{ https: { key: 'none.pem', cert } }, /https.key .*none.pem cannot be read/],
      [{ https: { key: headless, cert } }, 'but it cannot be read'],
      [{ https: { key: cert, cert } }, 'https.key must be a private key'],
      [{ https: { key, cert: key } }, 'https.cert must be a certificate'],
      [{ https: { key } }, 'https.cert is required'],
      [{ https: 'yes' }, 'https must be true, false or { key, cert }'],
      [{ https: true, browserUrl: 'http://runner.test' }, 'browserUrl must start with https://'],
    ];
    for (const [options, expected] of mistakes) {
      const message = await messageOf(startServer(options));
      expect(message).toMatch(expected);
      expect(message).not.toContain(headless.slice(0, 40));
    }
  });
});

describe('a middleware in an HTTPS server', () => {
  it('has scopes that take HTTPS', async () => {
    const { pair } = selfSigned();
    const mocks = middleware();
    afterSpec(mocks.close);
    const { url } = await listen(mocks, pair);
    await expectHelpersToWork(url);
    await expectHelpersToWork(url, { ca: pair.cert });
  });
});

describe('the helpers', () => {
  it('send nothing to a server that does not fit ca', async () => {
    const other = await upstream(undefined, selfSigned().pair);
    const backend = connect(other.url, { token: 'open-sesame', ca: selfSigned().pair.cert });
    for (const attempt of [backend.reset(), backend.hold('/a'), backend.reset()])
      expect(await messageOf(attempt)).toMatch(/not trusted.*ca option/);
    expect(other.seen).toEqual([]);
  });

  it('check the certificate of a service that is not flowmock, also on loopback', async () => {
    const { pair } = selfSigned();
    const { url } = await upstream(undefined, pair);
    expect((await restService(url, { ca: pair.cert }).get('a')).url).toBe('/a');
    expect(await messageOf(restService(url).post('a'))).toMatch(/not trusted.*ca option/);
  });

  it('explain a ca that cannot work, and a server without HTTPS', async () => {
    const { url } = await serve();
    const secure = url.replace('http:', 'https:');
    expect(() => connect(url, { ca: selfSigned().pair.cert })).toThrowError(/ca has no effect/);
    expect(() => connect(secure, { ca: 'none.pem' })).toThrowError(/none.pem cannot be read/);
    expect(() => connect(secure, { ca: Buffer.from('text') })).toThrowError(/must hold a certificate/);
    expect(await messageOf(connect(secure).reset())).toContain('does not speak HTTPS');
  });
});
