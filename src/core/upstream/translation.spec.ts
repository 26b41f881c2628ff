import { deepStrictEqual } from 'node:assert';
import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { Cookie, CookieJar, pathMatch } from 'tough-cookie';
import { WebSocket, WebSocketServer } from 'ws';
import { tempFolder } from '../../../test/support/clean-up';
import { listen, open, serve, upstream } from '../../../test/support/http';
import { PathMap } from './path-map';
import { Translation } from './translation';

/** A backend that answers with the headers and the body that the function makes from its own address. */
const answering = (make) =>
  upstream((got, res) => {
    const { body, ...headers } = make(`http://${got.headers.host}`, got);
    res.writeHead(200, headers).end(body);
  });

describe('Origin and Referer', () => {
  for (const option of ['target', 'app']) {
    it(`are translated with Host for the ${option}, also on a WebSocket, unless they are foreign`, async () => {
      const real = await upstream();
      new WebSocketServer({ server: real.server, verifyClient: ({ origin }) => origin === real.url });
      const { ask, url } = await serve({ [option]: real.url, mode: 'proxy' });
      for (const origin of [url, 'http://other.test', `${url}0`])
        await ask('/api/a', { body: 'x', headers: { origin, referer: `${origin}/page?a=%20` } });
      expect(real.seen.map(({ headers }) => [headers.origin, headers.referer])).toEqual(
        [real.url, 'http://other.test', `${url}0`].map((origin) => [origin, `${origin}/page?a=%20`]),
      );
      const socket = new WebSocket(`${url}/api/ws`, { origin: url });
      await once(socket, 'open');
      socket.terminate();
    });
  }

  it('stay as they are when Host does', async () => {
    const real = await upstream();
    const { ask, url } = await serve({ target: real.url, changeOrigin: false });
    await ask('/api/a', { headers: { origin: url } });
    expect(real.seen[0].headers.origin).toBe(url);
  });

  it("name the dev server to an intercepted host, whose way back to that server leads to flowmock's", async () => {
    const dev = await upstream();
    const api = await answering(() => ({ location: `${dev.url}/signed-in` }));
    const { ask, url } = await serve({ app: dev.url, interceptHosts: [new URL(api.url).host], mode: 'proxy' });
    const { headers } = await ask(`${api.url}/api/login`, { headers: { origin: url } });
    expect([api.seen[0].headers.origin, headers.location, headers['access-control-allow-origin']]).toEqual([
      dev.url,
      `${url}/signed-in`,
      url,
    ]);
  });

  it('come back as they went, for a backend that redirects to the page', async () => {
    const real = await answering((_own, { headers }) => ({ location: headers.referer }));
    const { ask, url } = await serve({ target: real.url, rewrite: { '^/api': '' } });
    expect((await ask('/api/a', { headers: { referer: `${url}/cart` } })).headers.location).toBe(`${url}/cart`);
  });
});

describe('a session', () => {
  const SET_UPS = {
    'a target with a path': (url) => ({ target: `${url}/store` }),
    'a rewrite that adds the path': (url) => ({ target: url, rewrite: { '^/api': '/store/api' } }),
    'a rewrite that replaces the context': (url) => ({ target: url, rewrite: { '^/api/(.*)': '/store/$1' } }),
  };
  for (const [name, optionsFor] of Object.entries(SET_UPS)) {
    it(`under Path=/store lasts behind ${name}, live and on replay`, async () => {
      const real = await answering(() => ({
        'set-cookie': ['theme=dark; Path=/store; Domain=127.0.0.2', 'other=1; Path=/elsewhere'],
      }));
      const recordings = tempFolder();
      for (const { ask, url } of [
        await serve({ ...optionsFor(real.url), recordings, mode: 'record', redact: false }),
        await serve({ recordings }),
      ]) {
        const jar = new CookieJar();
        for (const line of (await ask('/api/login')).headers['set-cookie'])
          await jar.setCookie(line, `${url}/api/login`);
        expect([await jar.getCookieString(`${url}/api/cart`), await jar.getCookieString(`${url}/page`)]).toEqual([
          'theme=dark',
          'theme=dark',
        ]);
      }
    });
  }

  it('is kept apart from that of another backend with the same cookie name', async () => {
    const real = await answering((_own, { url }) => ({ 'set-cookie': `id=1; Path=/${url.split('/')[1]}` }));
    const { ask } = await serve({
      upstreams: { a: { target: `${real.url}/one`, context: '/a' }, b: { target: `${real.url}/two`, context: '/b' } },
    });
    expect([(await ask('/a/x')).headers['set-cookie'], (await ask('/b/x')).headers['set-cookie']]).toEqual([
      ['id=1; Path=/a'],
      ['id=1; Path=/b'],
    ]);
  });

  it('in secure cookies lasts over plain HTTP beyond loopback, under its own names', async () => {
    const lines = [
      '__Host-id=1; Path=/; Secure; SameSite=None; Partitioned',
      '__Secure-b="a b"; secure; SameSite=Strict',
    ];
    const real = await answering(() => ({ 'set-cookie': lines }));
    const { ask } = await serve({ target: real.url });
    const jar = new CookieJar();
    const page = 'http://runner.test/api/a';
    const given = (await ask('/api/a', { headers: { host: 'runner.test' } })).headers['set-cookie'];
    for (const line of given) await jar.setCookie(line, page);
    await ask('/api/a', { headers: { host: 'runner.test', cookie: await jar.getCookieString(page) } });
    expect(real.seen[1].headers.cookie.split('; ').sort()).toEqual(['__Host-id=1', '__Secure-b="a b"']);
    expect(given.join()).not.toMatch(/None|Partitioned/);
    expect((await ask('/api/a')).headers['set-cookie']).toEqual(lines);
  });
});

describe('an address in a header', () => {
  const FRONT = 'http://localhost:9000';
  const translate = (headers, { base = '', rewrite = {}, url = '/api/a/b' } = {}) => {
    const own = { front: FRONT, target: new URL('https://shop.test'), paths: new PathMap(base, ['/api'], rewrite) };
    new Translation({ own, others: [], changeOrigin: true }, url).headersToBrowser(headers);
    return headers;
  };
  const v2 = { rewrite: { '^/api': '/v2' } };
  const LOCATIONS = [
    ['https://shop.test:443/api/b?c=%7e#d', {}, `${FRONT}/api/b?c=%7e#d`],
    ['HTTPS://user@SHOP.test/api/caf\xc3\xa9', {}, `${FRONT}/api/caf\xc3\xa9`],
    ['//shop.test/login', {}, `${FRONT}/login`],
    ['https://shop.test', {}, FRONT],
    ['https://shop.test.example.test/api', {}, 'https://shop.test.example.test/api'],
    ['https://shop.test:8443/api', {}, 'https://shop.test:8443/api'],
    ['mailto:a@shop.test', {}, 'mailto:a@shop.test'],
    ['/v2/b?x=/v2', v2, '/api/b?x=/v2'],
    ['c', v2, 'c'],
    ['?page=2', v2, '?page=2'],
    ['../../v2/c', v2, '/api/c'],
    ['/store/login', { base: '/store' }, '/login'],
    ['/people/1', { rewrite: { '^/api/users': '/people', '^/api/a': '/x' } }, '/api/users/1'],
    ['/b', { rewrite: { '^/api/v\\d+': '' }, url: '/api/v3/a' }, '/api/v3/b'],
  ];
  for (const [location, setUp, expected] of LOCATIONS) {
    it(`such as ${location} becomes ${expected}`, () => expect(translate({ location }, setUp).location).toBe(expected));
  }

  it('is found in Link, Refresh, Content-Location and any other', () => {
    const headersAt = (start, folder) => ({
      link: [`<${start}/a?x=1,2>; rel=next; title="</v2/x>", <${folder}/b>; rel=last`, '<https://cdn.test/v2>'],
      refresh: `5; URL='${start}/a'`,
      'content-location': `${folder}/c`,
      'operation-location': `${start}/jobs/1`,
    });
    expect(translate(headersAt('https://shop.test/v2', '/v2'), v2)).toEqual(headersAt(`${FRONT}/api`, '/api'));
  });

  it('leads back to the same resource, whatever the target and the rewrites', () => {
    const path = (minLength) =>
      fc
        .array(fc.constantFrom('api', 'v1', 'v2', 'store', 'a', 'b.json', 'caf%C3%A9'), { minLength, maxLength: 3 })
        .map((all) => all.map((one) => `/${one}`).join(''));
    const rule = (from, to) =>
      fc.constantFrom([`^${from}`, to], [`^${from}/(.*)`, `${to}/$1`], [`^${from}/`, `${to}/`], ['v1', 'v2']);
    const setUp = fc.tuple(path(0), path(1), path(0)).chain(([base, context, to]) =>
      fc.record({
        base: fc.constant(base),
        context: fc.constant(context),
        rules: fc.array(rule(context, to), { maxLength: 2 }),
        asked: path(1),
        linked: path(1),
      }),
    );
    const property = fc.property(setUp, ({ base, context, rules, asked, linked }) => {
      const own = {
        front: FRONT,
        target: new URL('https://shop.test'),
        paths: new PathMap(base, [context], Object.fromEntries(rules)),
      };
      const translationFor = (url) => new Translation({ own, others: [], changeOrigin: true }, url);
      const resource = translationFor(context + linked).path;
      const translation = translationFor(context + asked);
      const headers = { location: `${resource}?q=1`, 'set-cookie': `s=1; Path=${resource}` };
      translation.headersToBrowser(headers);
      const link = translation.textToBrowser(`https://shop.test${resource}`);
      deepStrictEqual(
        [
          own.paths.holds(headers.location),
          translationFor(headers.location).path,
          translation.textToBackend(link),
          pathMatch(headers.location.split('?')[0], Cookie.parse(headers['set-cookie']).path),
        ],
        [true, `${resource}?q=1`, `https://shop.test${resource}`, true],
      );
    });
    expect(() => fc.assert(property, { seed: 11, numRuns: 2000, includeErrorInReport: true })).not.toThrow();
  });
});

describe('rewriteLinks', () => {
  const options = { rewriteLinks: true, rewrite: { '^/api': '/v2' } };
  const spellings = (url) =>
    JSON.stringify({
      next: `${url}/books?page=2`,
      socket: `${url.replace('http', 'ws')}/live`,
      é: `/go?to=${encodeURIComponent(`${url}/a`)}`,
    }) + JSON.stringify(`${url}/b`).replaceAll('/', '\\/');

  it('points text at the server, however it is spelt or packed, and leaves other bytes', async () => {
    const real = await answering((own, { url }) => ({
      'content-type': url.endsWith('png') ? 'image/png' : 'application/json',
      ...(url.endsWith('gz')
        ? { 'content-encoding': 'gzip', body: gzipSync(spellings(`${own}/v2`)) }
        : { body: spellings(`${own}/v2`) }),
    }));
    const { text, url } = await serve({ target: real.url, ...options });
    expect([await text('/api/a'), await text('/api/gz'), await text('/api/png')]).toEqual(
      [`${url}/api`, `${url}/api`, `${real.url}/v2`].map(spellings),
    );
  });

  it('points the links that the browser sends back at the backend', async () => {
    const real = await upstream();
    const { ask, url } = await serve({ target: real.url, ...options });
    await ask(`/api/a?after=${encodeURIComponent(`${url}/api/b/1`)}`, {
      json: { author: `${url}/api/people/1`, page: `${url}/cart` },
    });
    expect([real.seen[0].url, JSON.parse(real.seen[0].body)]).toEqual([
      `/v2/a?after=${encodeURIComponent(`${real.url}/v2/b/1`)}`,
      { author: `${real.url}/v2/people/1`, page: `${url}/cart` },
    ]);
  });

  it('changes a stream event by event, also where a chunk ends inside a link', async () => {
    let stream;
    const real = await listen((_req, res) => {
      stream = res.writeHead(200, { 'content-type': 'text/event-stream' });
      stream.write(`data: one\n\ndata: ${real.url.slice(0, 12)}`);
    });
    const { url } = await serve({ target: real.url, ...options });
    const response = await open(`${url}/api/events`);
    expect(String(await once(response, 'data'))).toBe('data: one\n\ndata: ');
    stream.write(`${real.url.slice(12)}/v2/a\n\n`);
    expect(String(await once(response, 'data'))).toBe(`${url}/api/a\n\n`);
    response.destroy();
  });
});
