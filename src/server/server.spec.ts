import { once } from 'node:events';
import { join } from 'node:path';
import connect from 'connect';
import express from 'express';
import { middleware, startServer } from 'flowmock/server';
import { WebSocket, WebSocketServer } from 'ws';
import { afterSpec, tempFolder, writeFiles } from '../../test/support/clean-up';
import { clientOf, eventually, listen, messageOf, serve, upstream } from '../../test/support/http';
import { startCli } from '../../test/support/processes';

function mounted(options?) {
  const handler = middleware(options);
  afterSpec(handler.close);
  return handler;
}

describe('startServer', () => {
  it('listens on loopback, and names a bad option', async () => {
    expect((await serve()).url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    const bad = {
      'prot is not a known field': { prot: 1 },
      'target must be a URL': { target: 'x' },
      'app must be a folder': { app: 'none' },
      'upstreams.a.mode must': { upstreams: { a: { mode: 1 } } },
    };
    for (const [message, options] of Object.entries(bad))
      expect(await messageOf(startServer(options))).toContain(message);
  });
});

describe('the middleware', () => {
  for (const [name, create] of Object.entries({ connect, express })) {
    it(`records and mocks below a mount path in ${name}`, async () => {
      const real = await upstream();
      const { url } = await listen(
        create().use('/api', mounted({ target: real.url, recordings: tempFolder(), mode: 'mockrecord' })),
      );
      const { text } = clientOf(url);
      await clientOf(`${url}/api`).backend.mock('/api/mocked', { body: 'mock' });
      await text('/api/a?b');
      await text('/api/a?b');
      expect([await text('/api/mocked'), real.seen.map((got) => got.url)]).toEqual(['mock', ['/api/a?b']]);
    });
  }

  it('leaves the body for later middleware, and captures it too', async () => {
    const app = express().use(mounted(), express.json({ limit: '1mb' }), (req, res) => res.json(req.body));
    const { ask, backend } = clientOf((await listen(app)).url);
    for (const json of [{ a: 1 }, { a: 'x'.repeat(300_000) }]) {
      expect((await ask('/own', { json })).json()).toEqual(json);
      expect((await backend.lastRequest()).json).toEqual(json);
    }
    expect((await ask('/api/unmocked')).status).toBe(404);
    await backend.setMode('proxy');
    expect((await ask('/api/unmocked', { json: [1] })).text).toBe('[1]');
  });

  it('proxies a body that earlier middleware has parsed', async () => {
    const app = express().use(
      express.json(),
      express.urlencoded({ extended: true }),
      mounted({ target: (await upstream()).url }),
    );
    const { ask } = clientOf((await listen(app)).url);
    const echoed = async (body, type) =>
      (await ask('/api/a', { body, headers: { 'content-type': `application/${type}` } })).json().body;
    expect(await echoed('{ "a": 1 }', 'json')).toBe('{"a":1}');
    expect(await echoed('a=1&a=2&b[c]=3', 'x-www-form-urlencoded')).toBe('a=1&a=2&b%5Bc%5D=3');
  });

  it('works in Vite, with the switch and a WebSocket', async () => {
    const real = await upstream();
    new WebSocketServer({ server: real.server }).on('connection', (peer) => peer.send('hello'));
    const { createServer } = await import('vite');
    const plugin = {
      name: 'flowmock',
      configureServer: (server) => void server.middlewares.use(mounted({ target: real.url, switch: true })),
    };
    const root = tempFolder({ 'index.html': '<html><head></head></html>' });
    const vite = await createServer({
      root,
      configFile: false,
      logLevel: 'silent',
      plugins: [plugin],
      server: { middlewareMode: true, ws: false },
    });
    afterSpec(() => vite.close());
    const { url } = await listen(vite.middlewares);
    const { backend, text } = clientOf(url);
    await backend.mock('/api/a', { body: 'mock' });
    expect(await text('/', { headers: { accept: 'text/html' } })).toMatch(/switch\.js.*@vite\/client/s);
    expect([await text('/api/a', { headers: { referer: `${url}/?mock` } }), await text('/api/a')]).toEqual([
      'mock',
      jasmine.stringContaining('/api/a'),
    ]);
    const socket = new WebSocket(`${url}/api/ws`);
    expect(String((await once(socket, 'message'))[0])).toBe('hello');
    socket.terminate();
  });
});

describe('default mocks', () => {
  it('from JSON keep number text, read files beside them, and outlast a reset', async () => {
    const content =
      '\ufeff{ "mocks": [\r\n{ "request": "/a", "response": { "json": 174.40 } },\r\n{ "request": "/b", "response": { "file": "b.txt" } }] }';
    const { backend, text } = await serve({
      mocks: join(tempFolder({ 'mocks.json': content, 'b.txt': 'B' }), 'mocks.json'),
    });
    await backend.mock('/a', { body: 'override' });
    expect(await text('/a')).toBe('override');
    await backend.reset();
    expect([await text('/a'), await text('/b')]).toEqual(['174.40', 'B']);
    await backend.verify();
    expect(await text('/bb')).toMatch(/closest: \/b \(.*mocks\.json:3\)/);
  });

  const KINDS = {
    'mocks.json': (value) => `[\n{ "request": "/a",\n"response": ${value} }]`,
    'mocks.cjs': (value) =>
      `module.exports = (backend) => {\nbackend.mock('/first', {});\nbackend.mock('/a', ${value}); };`,
    'mocks.mjs': (value) =>
      `export default (backend) => {\nbackend.mock('/a', () => ({ passThrough: true }));\nbackend.mock('/a', ${value}); };`,
  };
  for (const [name, contentWith] of Object.entries(KINDS)) {
    it(`reload from ${name}, and survive a broken edit`, async () => {
      const cwd = tempFolder({ [name]: contentWith('{ "body": "one" }') });
      const server = await startCli(['--mocks', name], { cwd });
      const { text } = clientOf(server.url);
      expect(await text('/a')).toBe('one');
      for (const [broken, message] of [
        ['{ "body" "x" }', /:3: (not valid JSON|Unexpected string)/],
        ['{ "status": 1 }', /:3: .*status must be/],
      ]) {
        writeFiles(cwd, { [name]: contentWith(broken) });
        await server.waitFor(new RegExp(name + message.source));
        expect(await text('/a')).toBe('one');
      }
      writeFiles(cwd, { [name]: contentWith('{ "body": "two" }') });
      await eventually(async () => (await text('/a')) === 'two');
    });
  }

  it('from a module have state, and reload with what it requires', async () => {
    const module = `const list = require('./data.json');
      module.exports = ({ httpBackend }) => {
        httpBackend.whenGET('/list').respond(list);
        httpBackend.whenPOST('/list').respond((method, url, data) => [201, list.push(data)]);
      };`;
    const cwd = tempFolder({ 'mocks.js': module, 'data.json': '["a"]' });
    const { text } = clientOf((await startCli(['--mocks', 'mocks.js'], { cwd })).url);
    await text('/list', { body: 'b' });
    expect(await text('/list')).toBe('["a","b"]');
    writeFiles(cwd, { 'data.json': '["new"]' });
    await eventually(async () => (await text('/list')) === '["new"]');
  });
});
