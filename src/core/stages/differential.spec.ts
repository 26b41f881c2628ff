// An Express backend with real session and CSRF middleware has to look the same through the proxy as without it.
import { gzipSync } from 'node:zlib';
import { csrfSync } from 'csrf-sync';
import express from 'express';
import session from 'express-session';
import { CookieJar } from 'tough-cookie';
import { tempFolder } from '../../../test/support/clean-up';
import { call, listen, multipart, serve } from '../../../test/support/http';

function shop(mount, files) {
  const { csrfSynchronisedProtection, generateToken } = csrfSync();
  const own = (req) => `http://${req.headers.host}`;
  const api = express
    .Router()
    .use((req, res, next) =>
      req.headers.origin && req.headers.origin !== own(req) ? res.status(403).send('foreign origin') : next(),
    )
    .use(session({ secret: 'test', resave: false, saveUninitialized: false, cookie: { path: mount } }))
    .use(express.raw({ type: () => true, limit: '10mb' }), csrfSynchronisedProtection)
    .get('/token', (req, res) => res.set('x-token', generateToken(req)).end())
    .post('/login', (req, res) => {
      req.session.user = 'Ada';
      res.redirect(303, `${own(req)}${mount}/me?welcome=1`);
    })
    .post('/logout', (req, res) =>
      req.session.destroy(() => res.clearCookie('connect.sid', { path: mount }).sendStatus(204)),
    )
    .get('/me', (req, res) =>
      req.session.user ? res.json(req.session.user) : res.status(401).set('www-authenticate', ['A', 'B']).end(),
    )
    .get('/books', (req, res) =>
      res.links({ next: `${own(req)}${mount}/books?page=2` }).json({ next: `${own(req)}${mount}/books?page=2` }),
    )
    .get('/moved', (_req, res) => res.status(308).location(`${mount}/books`).set('refresh', `0; url=${mount}/me`).end())
    .get('/packed', (_req, res) => res.type('bin').set('content-encoding', 'gzip').send(gzipSync('packed')))
    .get('/pieces', (_req, res) => res.write('one') && res.end('two'))
    .get('/odd', (_req, res) => res.writeHead(299, 'Quite Fine', { 'x-empty': '', 'x-latin': '\xe9' }).end())
    .use('/files', express.static(files))
    .all('/echo{/*rest}', ({ method, url, body, headers }, res) =>
      res.json({
        method,
        url,
        body: body?.toString('base64'),
        type: headers['content-type'],
        custom: headers['x-custom'],
        cookies: headers.cookie?.split(';').length,
      }),
    )
    .use((error, _req, res, _next) => res.status(error.status).send(error.message));
  return express().use(mount, api, (_req, res) => res.sendStatus(404));
}

const REQUESTS = [
  ['/me'],
  ['/login', { body: 'no token yet' }],
  ['/token'],
  ['/login', { body: 'x', headers: { origin: 'http://other.test' } }],
  ['/login', { body: 'x' }],
  ['/me'],
  ['/me', { method: 'HEAD' }],
  ['/me', { method: 'OPTIONS' }],
  ...['/books', '/moved', '/packed', '/pieces', '/odd', '/nowhere', '/files/folder', '/files/a.bin'].map((path) => [
    path,
  ]),
  ...[{ range: 'bytes=2-4' }, { range: 'bytes=99-' }, { 'if-none-match': '*' }, { 'if-match': '"no"' }].map(
    (headers) => ['/files/a.bin', { headers }],
  ),
  ['/echo/a%2Fb//c/../d;e?f=%E9&f&g=a+b', { headers: { 'x-custom': ['1', '2'] } }],
  ...['PUT', 'PATCH', 'DELETE', 'PROPFIND'].map((method) => [
    '/echo',
    { method, json: { é: 1 }, headers: { 'content-length': 8 } },
  ]),
  ['/echo', { method: 'POST' }],
  ['/echo', { method: 'DELETE', body: 'chunks', headers: { 'transfer-encoding': 'chunked' } }],
  ['/echo', { body: gzipSync('packed'), headers: { 'content-encoding': 'gzip', expect: '100-continue' } }],
  ['/echo', multipart('b', [{ name: 'f', filename: 'f', value: Buffer.alloc(300_000, 0xfe) }])],
  ['/logout', { method: 'POST' }],
  ['/me'],
];

/** Walks the table as a browser at `origin` would, and gives the answers with its addresses taken out. */
async function walk(origin, mount) {
  const jar = new CookieJar();
  const neutral = (text) => text.replaceAll(origin, '<origin>').replaceAll(mount, '<mount>');
  const answers = [];
  let token = '';
  for (const [path, options = {}] of REQUESTS) {
    const cookie = await jar.getCookieString(origin + mount + path.split('/a%2F')[0]);
    const headers = { origin, 'x-csrf-token': token, ...(cookie && { cookie }), ...options.headers };
    const { status, statusText, bytes, headers: got } = await call(origin, { ...options, path: mount + path, headers });
    for (const line of got['set-cookie'] ?? []) await jar.setCookie(line, origin + mount + path);
    token = got['x-token'] ?? token;
    const cookies = got['set-cookie']?.map((line) => line.replace(/=[^;]+/, '=').replace(/Path=[^;]*/, 'Path'));
    // Framing belongs to a connection. The rest differs from one session, second or address to the next.
    const {
      date,
      connection,
      'keep-alive': _alive,
      'transfer-encoding': _framing,
      'content-length': _length,
      'x-token': _token,
      etag,
      ...compared
    } = got;
    const body = status === 301 ? '' : neutral(bytes.toString('latin1'));
    answers.push({
      path,
      status,
      statusText,
      body,
      hasTag: Boolean(etag),
      headers: neutral(JSON.stringify({ ...compared, 'set-cookie': cookies })),
    });
  }
  return answers;
}

describe('through the proxy, an Express backend', () => {
  const SET_UPS = {
    'as the target': ['/api', (url) => ({ target: url })],
    'as the app': ['/api', (url) => ({ app: url })],
    'under a path': ['/store/api', (url) => ({ target: `${url}/store` })],
    'behind a rewrite': ['/store/v2', (url) => ({ target: url, rewrite: { '^/api': '/store/v2' } })],
  };
  for (const [name, [mount, optionsFor]] of Object.entries(SET_UPS)) {
    it(`${name} differs in nothing but its addresses`, async () => {
      const real = await listen(shop(mount, tempFolder({ 'a.bin': '0123456789', 'folder/index.html': '' })));
      const { url } = await serve({
        ...optionsFor(real.url),
        mode: 'proxy',
        rewriteLinks: true,
        noStore: false,
        cors: false,
      });
      const direct = await walk(real.url, mount);
      expect(direct.slice(0, 6).map(({ status }) => status)).toEqual([401, 403, 200, 403, 303, 200]);
      expect(await walk(url, '/api')).toEqual(direct);
    });
  }
});
