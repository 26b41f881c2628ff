import { once } from 'node:events';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { tempFolder } from '../../../test/support/clean-up';
import { clientOf, messageOf, serve, upstream } from '../../../test/support/http';
import { startCli } from '../../../test/support/processes';

describe('limits', () => {
  it('refuse large bodies, compression bombs and deep JSON by name', async () => {
    const { backend, ask } = await serve({ limits: { bodyBytes: 10_000, jsonDepth: 8 } });
    await backend.mock('/a', {});
    const refused = [
      ['bodyBytes', { body: Buffer.alloc(10_001) }],
      ['bodyBytes', { body: Buffer.alloc(100_000), headers: { 'transfer-encoding': 'chunked' } }],
      ['bodyBytes', { body: gzipSync(Buffer.alloc(5_000_000)), headers: { 'content-encoding': 'gzip' } }],
      ['jsonDepth', { body: '['.repeat(9) + ']'.repeat(9) }],
    ];
    for (const [name, options] of refused) {
      const { status, text } = await ask('/a', {
        ...options,
        headers: { connection: 'keep-alive', ...options.headers },
      });
      expect([status, text]).toEqual([413, jasmine.stringContaining(`limits.${name}`)]);
    }
    expect((await ask('/a', { body: Buffer.alloc(10_000) })).status).toBe(200);
    expect((await ask('/a', { json: ['['.repeat(20)] })).status).toBe(200);
    expect((await ask('/a', { body: '[not JSON '.repeat(20) })).status).toBe(200);
    expect(await messageOf(backend.requestCount({ json: { a: 1 } }))).toContain('was not kept');
    expect(await messageOf(backend.mock('/a', { body: 'x'.repeat(20_000) }))).toContain('limits.bodyBytes');
  });

  it('let a proxy pass a larger body, and report a recording that it could not keep', async () => {
    const real = await upstream();
    const { backend, ask } = await serve({
      target: real.url,
      recordings: tempFolder(),
      mode: 'record',
      limits: { bodyBytes: 1000 },
    });
    const body = 'x'.repeat(200_000);
    expect((await ask('/api/a', { body, headers: { 'transfer-encoding': 'chunked' } })).json().body).toBe(body);
    expect(await messageOf(backend.verify())).toMatch(/POST \/api\/a was not recorded.*limits.bodyBytes/);
  });

  it('bound memory also for JSON that is far larger once parsed', async () => {
    const { backend, ask } = clientOf((await startCli([], { nodeFlags: ['--max-old-space-size=96'] })).url);
    await backend.mock({ json: { a: 1 } }, {});
    for (let count = 0; count < 30; count++) await ask('/a', { body: `{"a":1,"b":[${'{},'.repeat(100_000)}{}]}` });
    expect(await backend.requestCount({ json: { a: 1 } })).toBe(30);
  });

  it('refuse more mocks, scopes and held requests', async () => {
    const { backend, ask } = await serve({ limits: { mocks: 1, scopes: 1, held: 1 } });
    const gate = await backend.hold('/a');
    await backend.createScope();
    const first = ask('/a');
    await gate.requests().until((held) => held.length === 1);
    expect(await messageOf(backend.mock('/a', {}))).toContain('limits.mocks');
    expect(await messageOf(backend.createScope())).toContain('limits.scopes');
    expect((await ask('/a')).text).toContain('limits.held');
    await gate.release();
    expect((await first).status).toBe(404);
  });

  for (const limits of [{ captures: 3 }, { captureBytes: 3500 }]) {
    it(`drop old captures past ${Object.keys(limits)}, and then give no wrong answer`, async () => {
      const { backend, ask } = await serve({ limits });
      await backend.mock('*', {});
      const post = (n) => ask(`/${n}`, { body: 'x'.repeat(1000) });
      for (const n of [1, 2, 3, 4]) await post(n);
      const since = await backend.mark();
      await post(5);
      const unknown = [
        backend.requestCount(),
        backend.verify(),
        backend.expectNoRequest('/1'),
        backend.lastRequest('/1'),
        backend.requests(),
      ];
      for (const message of await Promise.all(unknown.map(messageOf)))
        expect(message).toContain('2 oldest captures were dropped');
      expect([await backend.requestCount('*', { since }), (await backend.lastRequest()).path]).toEqual([1, '/5']);
      expect((await ask('/__flowmock/requests')).headers['x-flowmock-dropped']).toBe('2');
      await ask('/__flowmock/requests?from=browser', { method: 'DELETE' });
      expect(await messageOf(backend.requestCount())).toContain('dropped');
      await backend.clearRequests();
      expect(await backend.requestCount()).toBe(0);
    });
  }
});

describe('the server', () => {
  it('outlives malformed HTTP and clients that vanish', async () => {
    const { url, backend, text } = await serve({ target: (await upstream()).url, interceptHosts: ['a.test'] });
    await backend.mock('/ok', { body: 'ok' });
    const SENT = [
      '\0\xff garbage\r\n\r\n',
      'GET /ok HTTP/1.1\r\nHost: [bad\r\n\r\n',
      'GET http://[bad/ HTTP/1.1\r\nHost: a\r\n\r\n',
      'OPTIONS * HTTP/1.1\r\nHost: a\r\n\r\n',
      'GET /ok HTTP/1.0\r\n\r\n',
      'POST /ok HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\nhalf',
      'POST /api/a HTTP/1.1\r\nHost: a\r\nContent-Length: 100000\r\n\r\nhalf',
      'POST /api/a HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n',
      'POST /__flowmock/mocks HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n{',
      'GET /api/a HTTP/1.1\r\nHost: a\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n',
      'CONNECT nonsense HTTP/1.1\r\n\r\n',
      'CONNECT a.test:443 HTTP/1.1\r\n\r\n\x16\x03 broken handshake',
    ];
    for (const bytes of SENT) {
      for (const leave of ['end', 'resetAndDestroy']) {
        const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
        const closed = new Promise((resolve) => socket.resume().on('close', resolve));
        await once(socket, 'connect');
        socket.write(bytes, 'latin1', () => socket[leave]());
        await closed;
      }
    }
    expect(await text('/ok')).toBe('ok');
  });

  it('ignores an offer of HTTP/2 and keeps the body', async () => {
    const { backend, text } = await serve();
    await backend.mock('/a', (request) => ({ body: request.body }));
    expect(await text('/a', { body: 'kept', headers: { connection: 'upgrade', upgrade: 'h2c' } })).toBe('kept');
  });
});
