import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tempFolder } from '../../../test/support/clean-up';
import { messageOf, serve, upstream } from '../../../test/support/http';

const PAGE = { headers: { accept: 'text/html,*/*' } };

describe('the app as a folder', () => {
  const files = { 'app/index.html': 'home', 'app/a b.js': 'script', 'app/.env': 'secret', 'outside.txt': 'secret' };
  const start = () => serve({ app: join(tempFolder(files), 'app') });

  it('serves files, and index.html for pages', async () => {
    const { text, backend } = await start();
    expect([
      await text('/'),
      await text('/a%20b.js?v=1'),
      await text('/users/a.b', PAGE),
      await text('/wizard'),
    ]).toEqual([...['home', 'script', 'home', 'home']]);
    await backend.lastRequest().until((r) => r.answeredBy === 'app' && r.status === 200);
  });

  it('answers API calls, scripts and writes with a 404, never with index.html', async () => {
    const { ask } = await start();
    const asked = [
      ask('/api/x', PAGE),
      ask('/gone.js'),
      ask('/x', { body: '1' }),
      ask('/x', { headers: { 'sec-fetch-dest': 'empty' } }),
    ];
    expect((await Promise.all(asked)).map(({ status }) => status)).toEqual([404, 404, 404, 404]);
  });

  it('serves nothing hidden or outside', async () => {
    const { text } = await start();
    for (const path of ['/.env', '/../outside.txt', '/%2e%2e/outside.txt', '/..%2foutside.txt', '/%00', '/%']) {
      expect(await text(path)).not.toContain('secret');
    }
  });
});

describe('an app under a base path', () => {
  const html = '<!-- <base href="/old/"> --><base target=_self href="/shop/">';
  const LAYOUTS = {
    'in the folder itself': { 'index.html': html, 'main.js': 'script' },
    'in a folder of that name': { 'shop/index.html': html, 'shop/main.js': 'script' },
    'beside another app': { 'index.html': 'other', 'shop/index.html': html, 'shop/main.js': 'script' },
    'with the path only in its scripts': {
      'index.html': `${html.slice(0, 28)}<script src='/shop/main.js'>`,
      'main.js': 'script',
    },
  };
  for (const [name, files] of Object.entries(LAYOUTS)) {
    it(`is served ${name}`, async () => {
      const { text, ask } = await serve({ app: tempFolder(files) });
      for (const page of ['/shop/', '/shop/cart', '/shop/cart/1']) expect(await text(page, PAGE)).toContain('/old/');
      expect(await text('/shop/main.js')).toBe('script');
      expect([(await ask('/old/main.js')).status, (await ask('/shop/cart/main.js')).status]).toEqual([404, 404]);
    });
  }

  it('is served by a dev server whose address has the path, or lacks it', async () => {
    const dev = await upstream(({ url }, res) => res.end(url));
    for (const app of [dev.url, `${dev.url}/shop/`]) {
      const { text, url } = await serve({ app });
      const fromPage = { headers: { referer: `${url}/shop/cart` } };
      expect([await text('/shop/cart'), await text('/logo.png', fromPage)]).toEqual(['/shop/cart', '/logo.png']);
    }
    expect(await (await serve({ app: `${dev.url}/shop/` })).text('/cart')).toBe('/shop/cart');
  });
});

describe('an app that does not load', () => {
  it('is told where its index.html is', async () => {
    const folder = tempFolder({ 'dist/my-app/index.html': 'home', 'empty/a.txt': '' });
    const missOf = async (name) => (await serve({ app: join(folder, name) })).text('/', PAGE);
    expect(await missOf('dist')).toMatch(/no index\.html in \S*dist\. There is one in \S*dist.my-app/);
    expect(await missOf('empty')).toContain('Build the app first');
  });

  it('shows its failed files in the traffic', async () => {
    const dev = await upstream(({ url }, res) => res.writeHead(url === '/good.js' ? 200 : 404).end());
    for (const app of [tempFolder({ 'good.js': '' }), dev.url]) {
      const { ask, impatient } = await serve({ app });
      for (const path of ['/good.js', '/main.js', '/favicon.ico']) await ask(path);
      expect(await messageOf(impatient.lastRequest('/api/a'))).toMatch(
        /Files of the app that failed:\n {2}GET \/main\.js -> 404 [a-z ]+$/,
      );
    }
  });
});

describe('the app as a dev server', () => {
  it('is named as a way out of a miss, and is the backend where there is no target', async () => {
    const dev = await upstream((_got, res) => res.end('from the dev server'));
    const { text, backend } = await serve({ app: dev.url, recordings: tempFolder() });
    expect(await text('/api/a')).toContain("mode: 'proxy'");
    for (const mode of ['proxy', 'record', 'mock']) {
      await backend.setMode(mode);
      expect(await text('/api/a')).toBe('from the dev server');
    }
    expect(dev.seen).toHaveSize(2);
  });

  it('gets what is outside the context', async () => {
    const { ask, text } = await serve({ app: (await upstream((got, res) => res.end(`dev ${got.url}`))).url });
    expect(await text('/main.js')).toBe('dev /main.js');
    expect((await ask('/api/x')).status).toBe(404);
  });

  it("has the switch's script put first in its pages, and in nothing else", async () => {
    const dev = await upstream(({ url, headers }, res) => {
      res.setHeader('content-type', url === '/' ? 'text/html' : 'text/plain');
      if (headers['accept-encoding']) res.setHeader('content-encoding', 'gzip').end(gzipSync('packed'));
      else res.end('<head lang="é"><script nonce="n"></script>');
    });
    const { text } = await serve({ app: dev.url, switch: 'fake' });
    const headers = { ...PAGE.headers, 'accept-encoding': 'gzip' };
    expect(await text('/', { headers })).toBe(
      '<head lang="é"><script src="/__flowmock/switch.js" data-word="fake" nonce="n"></script><script nonce="n"></script>',
    );
    expect(await text('/a.txt', PAGE)).toBe('<head lang="é"><script nonce="n"></script>');
  });
});

describe('CORS', () => {
  const origin = 'http://localhost:4200';
  const preflight = {
    method: 'OPTIONS',
    headers: { origin, 'access-control-request-method': 'PUT', 'access-control-request-headers': 'x-a' },
  };

  it('answers preflights without capturing them, and exposes headers, also on misses', async () => {
    const { backend, ask } = await serve();
    await backend.mock('/api/a', { headers: { 'X-Pagination': '1' } });
    const allowed = { 'access-control-allow-origin': origin, 'access-control-allow-credentials': 'true' };
    expect((await ask('/api/a', preflight)).headers).toEqual(
      jasmine.objectContaining({ ...allowed, 'access-control-allow-headers': 'x-a' }),
    );
    expect((await ask('/api/a', { headers: { origin } })).headers['access-control-expose-headers']).toContain(
      'x-pagination',
    );
    expect((await ask('/api/miss', { headers: { origin } })).headers).toEqual(jasmine.objectContaining(allowed));
    expect(await backend.requestCount()).toBe(2);
  });

  it('leaves out origins that are not listed', async () => {
    const { ask } = await serve({ cors: ['https://app.example.test'] });
    const allowed = async (from) =>
      (await ask('/a', { headers: { origin: from } })).headers['access-control-allow-origin'];
    expect(await allowed('https://app.example.test')).toBe('https://app.example.test');
    expect([await allowed('http://localhost.example.test'), await allowed('null')]).toEqual([undefined, undefined]);
  });

  it('lets a mock for OPTIONS refuse the preflight', async () => {
    const { backend, ask } = await serve();
    await backend.mock('OPTIONS /api/a', { status: 403 });
    expect((await ask('/api/a', preflight)).status).toBe(403);
  });
});
