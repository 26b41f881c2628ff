import { once } from 'node:events';
import { request } from 'node:http';
import { startServer } from 'flowmock/server';
import { WebSocket, WebSocketServer } from 'ws';
import { tempFolder } from '../../../test/support/clean-up';
import { deadUrl, failureOf, listen, messageOf, multipart, open, serve, upstream } from '../../../test/support/http';
import { certificateAuthority } from '../http/certificates';

describe('the proxy', () => {
  it('passes a multipart form byte for byte, and captures its parts', async () => {
    const real = await upstream();
    const { backend, ask } = await serve({ target: real.url });
    for (const padding of [0, 100_000]) {
      const photo = Buffer.concat([Buffer.from([0xff, 0xd8, 0x00]), Buffer.alloc(padding)]);
      const sent = multipart('b', [
        { name: 'title', value: 'x' },
        { name: 'photo', filename: 'a.jpg', value: photo },
      ]);
      await ask('/api/upload', sent);
      const { form, files } = await backend.waitForRequest('/api/upload');
      expect([real.seen.at(-1).bytes.equals(sent.body), form, files[0].bytes.equals(photo)]).toEqual([
        true,
        { title: 'x' },
        true,
      ]);
    }
  });

  it('rewrites, adds headers, and leaves out what belongs to one connection', async () => {
    const real = await upstream();
    const { ask } = await serve({
      target: `${real.url}/base/`,
      rewrite: { '^/api/': '', v1: 'v2' },
      headers: { 'X-Key': 'ours' },
    });
    await ask('/api/v1/a?b=%20', {
      headers: { 'x-key': 'theirs', connection: 'x-hop', 'x-hop': '1', cookie: 'flowmock_scope=1; a=2' },
    });
    const [{ url, headers }] = real.seen;
    expect([url, headers['x-key'], headers['x-hop'], headers.cookie]).toEqual([
      '/base/v2/a?b=%20',
      'ours',
      undefined,
      'a=2',
    ]);
    expect(headers.host).toBe(new URL(real.url).host);
  });

  it("keeps the browser's Host without changeOrigin", async () => {
    const real = await upstream();
    await (await serve({ target: real.url, changeOrigin: false })).ask('/api', { headers: { host: 'app.test' } });
    expect(real.seen[0].headers.host).toBe('app.test');
  });

  it('relays a stream in both directions as it comes', async () => {
    const real = await listen((req, res) => req.pipe(res.writeHead(200, { 'content-type': 'text/event-stream' })));
    const { url } = await serve({ target: real.url });
    const upload = request(`${url}/api/echo`, { method: 'POST', agent: false });
    upload.write('data: 1\n\n');
    const [response] = await once(upload, 'response');
    expect(String(await once(response, 'data'))).toBe('data: 1\n\n');
    upload.end('data: 2\n\n');
    expect(String(await once(response, 'data'))).toBe('data: 2\n\n');
  });

  it('ends the upstream request when the browser leaves', async () => {
    let closed;
    const real = await listen((_req, res) => {
      closed = once(res, 'close');
      res.flushHeaders();
    });
    const { url, backend } = await serve({ target: real.url });
    (await open(`${url}/api/events`)).destroy();
    await closed;
    expect((await backend.lastRequest()).state).toBe('aborted');
  });

  it('tunnels a WebSocket, captures its handshake, and closes it on shutdown', async () => {
    const real = await listen(() => {});
    new WebSocketServer({ server: real.server }).on('connection', (peer) =>
      peer.on('message', (data) => peer.send(data)),
    );
    const { url, backend, close } = await serve({ target: real.url, context: '/ws' });
    const socket = new WebSocket(`${url}/ws`);
    await once(socket, 'open');
    socket.send('echo');
    expect(String((await once(socket, 'message'))[0])).toBe('echo');
    expect(await backend.lastRequest()).toEqual(
      jasmine.objectContaining({ path: '/ws', status: 101, answeredBy: 'upstream' }),
    );
    await Promise.all([once(socket, 'close'), close()]);
  });

  it('refuses a WebSocket that has no upstream, or that its upstream refuses', async () => {
    const { url } = await serve({ target: (await upstream((_got, res) => res.writeHead(403).end())).url });
    expect(await messageOf(once(new WebSocket(`${url}/ws`), 'open'))).toContain('404');
    expect(await messageOf(once(new WebSocket(`${url}/api/ws`), 'open'))).toMatch(/403|502/);
  });

  it('passes header bytes that are not ASCII, with a length or without', async () => {
    for (const name of ['\xe9', '\xc3\xa9']) {
      for (const framing of ['content-length: 0\r\n', '']) {
        const head = `HTTP/1.1 200 OK\r\n${framing}content-disposition: attachment; filename="${name}"\r\nconnection: close\r\n\r\n`;
        const real = await listen((req) => req.socket.end(head, 'latin1'));
        const { headers } = await (await serve({ target: real.url })).ask('/api');
        expect(headers['content-disposition']).toBe(`attachment; filename="${name}"`);
      }
    }
  });

  it('repeats a read, but no write, when the upstream drops a connection that was used before', async () => {
    const used = new WeakSet();
    const real = await listen(({ socket }, res) => (used.has(socket) ? socket.end() : used.add(socket) && res.end()));
    const { ask } = await serve({ target: real.url });
    const statuses = [];
    for (const options of [{}, {}, {}, { body: 'x' }]) statuses.push((await ask('/api', options)).status);
    expect(statuses).toEqual([200, 200, 200, 502]);
  });

  it('names an upstream that is dead or slow', async () => {
    const upstreams = {
      dead: { target: await deadUrl(), context: '/dead' },
      slow: { target: (await listen(() => {})).url, context: '/slow', upstreamTimeout: 30 },
    };
    const { ask } = await serve({ upstreams });
    for (const [name, status] of [
      ['dead', 502],
      ['slow', 504],
    ]) {
      const answer = await ask(`/${name}`, { body: 'x' });
      expect([answer.status, answer.text]).toEqual([
        status,
        jasmine.stringContaining(`upstream ${name} at ${upstreams[name].target}`),
      ]);
    }
  });

  it('cuts the response off when the upstream does', async () => {
    const real = await upstream((_got, res) => res.write('half', () => res.destroy()));
    expect((await failureOf((await serve({ target: real.url })).ask('/api'))).code).toBe('ECONNRESET');
  });

  it('checks certificates unless told not to', async () => {
    const { url: target } = await upstream(undefined, certificateAuthority().issue('127.0.0.1'));
    const checked = await (await serve({ target })).ask('/api');
    expect([checked.status, checked.text]).toEqual([502, jasmine.stringContaining('secure: false')]);
    expect((await (await serve({ target, secure: false })).ask('/api')).status).toBe(200);
  });
});

describe('modes', () => {
  it('are switched for one upstream or all, until a reset', async () => {
    const [one, two] = [await upstream(), await upstream()];
    const upstreams = { shop: { target: one.url }, users: { target: two.url, context: '/api/users' } };
    const { backend, ask } = await serve({ upstreams, recordings: tempFolder() });
    await backend.setMode('mock', 'users');
    const statuses = await Promise.all(
      ['/api/a', '/api/users/1', '/api/usersx', '/apix'].map(async (path) => (await ask(path)).status),
    );
    expect([statuses, two.seen]).toEqual([[200, 404, 200, 404], []]);
    expect(await messageOf(backend.getMode())).toContain('name one');
    await backend.setMode('record');
    expect(await backend.getMode()).toBe('record');
    await backend.reset();
    expect(await backend.getMode('users')).toBe('proxy');
  });

  it('say what they lack', async () => {
    const { backend } = await serve({ target: await deadUrl() });
    expect(await messageOf(backend.setMode('record'))).toContain('needs a recordings folder');
    expect(await messageOf(backend.setMode('mock', 'shop'))).toContain('upstream shop does not exist (known: default)');
    expect(await messageOf(backend.setMode('replay'))).toContain('mode must be one of');
    expect(await messageOf(startServer({ mode: 'proxy' }))).toContain('needs a target');
  });
});
