import { connect, createMonitoring, restService } from 'flowmock';
import { deadUrl, failureOf, listen, messageOf, serve, upstream } from '../../test/support/http';

describe('a backend without a driver', () => {
  it('reaches the server in call order, with the arguments as they were', async () => {
    const { backend, text } = await serve();
    const reply = { body: '' };
    for (let n = 0; n < 30; n++) {
      reply.body = String(n);
      backend.mock('/a', n % 2 ? { ...reply } : () => ({}));
    }
    const last = backend.mock('/b', reply);
    reply.body = 'changed';
    backend.mock('/a', {}).remove();
    await Promise.all([last, backend.clearRequests()]);
    expect([await text('/a'), await text('/b')]).toEqual(['29', '29']);
  });

  it('lets later calls pass a wait', async () => {
    const { backend, ask } = await serve();
    const waits = [
      backend.waitForRequest('/a'),
      backend.lastRequest('/a').map((r) => r.path),
      backend.requestCount('/a').until(1),
    ];
    await backend.mock('/a', {});
    await ask('/a');
    expect(await Promise.all(waits)).toEqual([jasmine.objectContaining({ status: 200 }), '/a', 1]);
  });

  it('gives each request to one wait, oldest first', async () => {
    const { backend, impatient, ask } = await serve();
    for (const n of [1, 2, 3]) await ask(`/a/${n}`);
    const byFunction = (request) => request.path.startsWith('/a');
    const paths = [];
    for (const match of ['/a/:n', byFunction, /a/]) paths.push((await backend.waitForRequest(match)).path);
    expect(paths).toEqual(['/a/1', '/a/2', '/a/3']);
    expect(await messageOf(impatient.waitForRequest(byFunction))).toContain('GET /a/3 -> 404');
  });

  it('is woken by an arrival, and does not poll', async () => {
    const { url, ask } = await serve();
    const relay = await upstream(async ({ url: path, body }, res) => res.end((await ask(path, { body })).text));
    const quiet = connect(relay.url).expectNoRequest('/a', { within: 200 });
    await ask('/unrelated');
    await quiet;
    expect(relay.seen.length).toBeLessThan(4);
    const failure = messageOf(connect(url).expectNoRequest('/a', { within: 600_000 }));
    await ask('/a');
    expect(await failure).toMatch(/but one arrived.*GET \/a/s);
  });

  it('reports what until last saw, at the line of the call', async () => {
    const { impatient, ask } = await serve();
    await ask('/a');
    const error = await failureOf(impatient.requestCount().until(2));
    expect(error.message).toContain('Expected 2 within 20 ms, but last saw 1');
    expect(error.stack.split('\n').find((line) => line.startsWith('    at '))).toContain('backend.spec.ts');
  });

  it('rejects bad arguments by name', async () => {
    const { backend } = await serve();
    const calls = {
      'request must be a match': backend.mock('users', {}),
      'match must be a string': backend.mock(undefined, {}),
      'reply must be an object': backend.mock('/a'),
      'response.jsno is not a known field': backend.mock('/a', { jsno: 1 }),
      'reply.file cannot be read': backend.mock('/a', { file: 'none.txt' }),
      'is a promise': backend.mock('/a', { json: Promise.resolve() }),
      'cannot be a function or a matcher': backend.requests({ json: { a: jasmine.any(String) } }),
      'delay must be': backend.delay('/a', 'soon'),
      'since must be a marker': backend.requests('/a', { since: 5 }),
      'only since and within': backend.expectNoRequest('/a', { timeout: 1 }),
      'only since and timeout': backend.waitForRequest('/a', 200),
      'timeout must be': backend.waitForRequest('/a', { timeout: -1 }),
    };
    const messages = await Promise.all(Object.values(calls).map(messageOf));
    expect(messages).toEqual(Object.keys(calls).map(jasmine.stringContaining));
    expect(() => connect('localhost:80')).toThrowError(/must be a URL/);
  });

  it('names a server that is down, silent or something else', async () => {
    const [dead, silent, other] = [
      await deadUrl(),
      await listen(() => {}),
      await upstream((_got, res) => res.end('<html>')),
    ];
    expect(await messageOf(connect(dead).mock('/a', () => ({})))).toContain(`${dead} cannot be reached`);
    expect(await messageOf(connect(silent.url, { timeout: 10 }).requests())).toContain('did not answer');
    expect(await messageOf(connect(other.url).reset())).toContain('not as a flowmock server does');
  });

  it('answers 500 for a function that throws or returns nonsense, and fails the next check', async () => {
    const { backend, ask } = await serve();
    backend.mock('/throws', async () => Promise.reject(new Error('Boom')));
    await backend.mock('/nonsense', () => ({ status: 1 }));
    expect([(await ask('/throws')).status, (await ask('/nonsense')).status]).toEqual([500, 500]);
    expect(await messageOf(backend.verify())).toMatch(/Boom\s+at .*backend\.spec\.ts.*bad reply: status must be/s);
  });
});

describe('restService', () => {
  it('sends JSON in order, below its base', async () => {
    const real = await upstream();
    const service = restService(`${real.url}/v1/`);
    service.post('/a', { n: 1 });
    service.put('a', 'text');
    service.patch('a?b=c d', {});
    service.delete();
    expect(await service.get('a').map((answer) => answer.url)).toBe('/v1/a');
    expect(real.seen.map(({ method, url, body }) => `${method} ${url} ${body}`)).toEqual([
      ...['POST /v1/a {"n":1}', 'PUT /v1/a "text"', 'PATCH /v1/a?b=c%20d {}', 'DELETE /v1/ ', 'GET /v1/a '],
    ]);
  });

  it('keeps the login and the query of its address, and takes a header in any case', async () => {
    const real = await upstream();
    const address = `${real.url.replace('//', '//ada:p%40ss@')}/v1?key=a%20b&page=1`;
    await restService(address, { headers: { 'Content-Type': 'application/merge-patch+json' } }).patch('a?page=2', {});
    const [{ url, headers }] = real.seen;
    expect([url, headers.authorization, headers['content-type']]).toEqual([
      '/v1/a?key=a%20b&page=2',
      `Basic ${btoa('ada:p@ss')}`,
      'application/merge-patch+json',
    ]);
  });

  it('follows a redirect, unless that would drop a write', async () => {
    const other = await upstream();
    const real = await upstream(({ method, url, body }, res) => {
      const location = { '/loop': '/loop', '/away': `${other.url}/new` }[url] ?? '/new';
      if (url === '/new') res.end(`${method} ${body}`);
      else res.writeHead(Number(url.slice(1)) || 307, { location }).end();
    });
    const service = restService(real.url, { headers: { 'x-key': 'secret' } });
    expect([
      await service.post('307', 1),
      await service.put('308', 2),
      await service.post('303', 3),
      await service.get('301'),
    ]).toEqual(['POST 1', 'PUT 2', 'GET ', 'GET ']);
    for (const status of ['301', '302'])
      expect(await messageOf(service.post(status, 1))).toContain('may not have taken the POST');
    expect(await messageOf(service.get('304'))).toContain('answered 304');
    expect(await messageOf(service.get('loop'))).toContain('more than 10 redirects');
    await service.post('away', 4);
    expect(other.seen.map(({ body, headers }) => [body, headers['x-key']])).toEqual([['4', undefined]]);
  });

  it('rejects with method, URL, status and body', async () => {
    const { url } = await upstream((_got, res) => res.writeHead(422).end('{"why":"no"}'));
    const error = await failureOf(restService(url).get('a'));
    expect([error.message, error.status, error.body]).toEqual([
      `GET ${url}/a answered 422: {"why":"no"}`,
      422,
      { why: 'no' },
    ]);
  });
});

describe('createMonitoring', () => {
  it('finds the page name by a field or a function', async () => {
    const { backend, ask } = await serve();
    await ask('/views?p=query', { json: { page: { name: 'field' } } });
    const nameBy = (pageName) => createMonitoring({ backend, request: '/views', pageName }).getMonitoredPageName();
    expect([await nameBy('page.name'), await nameBy((request) => request.query.p)]).toEqual(['field', 'query']);
    expect(() => createMonitoring({})).toThrowError(/either request/);
  });
});
