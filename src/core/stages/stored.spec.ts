import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tempFolder } from '../../../test/support/clean-up';
import { serve, upstream } from '../../../test/support/http';

const TEXT = '0123456789';
const DATE = 'Wed, 21 Oct 2020 07:28:00 GMT';
const headers = { etag: '"a"', 'last-modified': DATE, 'content-type': 'audio/wav' };

async function recording(mode) {
  const real = await upstream((_got, res) => res.writeHead(200, { ...headers, 'content-length': 10 }).end(TEXT));
  const server = await serve({ target: real.url, recordings: tempFolder(), mode: 'record' });
  await server.ask('/api/a');
  await server.backend.setMode(mode);
  return server;
}

const STORES = {
  async 'a file mock'() {
    const server = await serve();
    await server.backend.mock('GET /api/a', { file: join(tempFolder({ 'a.wav': TEXT }), 'a.wav'), headers });
    return server;
  },
  'a recording': () => recording('mock'),
  'a response that is being recorded': () => recording('record'),
};

const REQUESTS = [
  [{ range: 'bytes=2-4' }, 206, '234', 'bytes 2-4/10'],
  [{ range: 'bytes=8-' }, 206, '89', 'bytes 8-9/10'],
  [{ range: 'bytes=-3' }, 206, '789', 'bytes 7-9/10'],
  [{ range: 'bytes=-30' }, 206, TEXT, 'bytes 0-9/10'],
  [{ range: 'bytes=10-' }, 416, '', 'bytes */10'],
  [{ range: 'items=0-1' }, 200, TEXT],
  [{ range: 'bytes=0-0', 'if-range': '"a"' }, 206, '0', 'bytes 0-0/10'],
  [{ range: 'bytes=0-0', 'if-range': '"old"' }, 200, TEXT],
  [{ 'if-none-match': 'W/"a"', 'cache-control': 'no-cache' }, 304, ''],
  [{ 'if-none-match': '"old"', 'if-modified-since': DATE }, 200, TEXT],
  [{ 'if-modified-since': DATE }, 304, ''],
  [{ 'if-match': '"old"' }, 412, ''],
  [{ 'if-unmodified-since': DATE.replace('2020', '2019') }, 412, ''],
];

for (const [name, start] of Object.entries(STORES)) {
  describe(`as a stored answer, ${name}`, () => {
    it('heeds ranges and conditions', async () => {
      const { ask } = await start();
      for (const [asked, status, text, range] of REQUESTS) {
        const answer = await ask('/api/a', { headers: asked });
        expect([answer.status, answer.text, answer.headers['content-range']])
          .withContext(JSON.stringify(asked))
          .toEqual([status, text, range]);
      }
      const parts = await ask('/api/a', { headers: { range: 'bytes=0-1,5-6' } });
      expect(parts.headers['content-type']).toMatch(/^multipart\/byteranges; boundary=/);
      expect(parts.text).toMatch(/bytes 0-1\/10\r\n\r\n01\r\n--.*bytes 5-6\/10\r\n\r\n56\r\n--.*--\r\n$/s);
    });

    it('answers a HEAD with the head of its GET', async () => {
      const { status, text, headers: got } = await (await start()).ask('/api/a', { method: 'HEAD' });
      expect([status, text, got['content-length'], got.etag]).toEqual([200, '', '10', '"a"']);
    });
  });
}

describe('a stored reply', () => {
  it('keeps its turn in a sequence past a HEAD, and its status past a range', async () => {
    const { backend, ask } = await serve();
    await backend.mock('GET /a', [{ status: 503, body: TEXT }, { body: TEXT }]);
    const asked = [{ method: 'HEAD' }, { headers: { range: 'bytes=0-1' } }, {}];
    const statuses = [];
    for (const options of asked) statuses.push((await ask('/a', options)).status);
    expect(statuses).toEqual([503, 503, 200]);
  });

  it('is unpacked for a client that does not take its encoding', async () => {
    const { backend, ask } = await serve();
    await backend.mock('/a', { body: gzipSync(TEXT), headers: { 'content-encoding': 'gzip' } });
    expect((await ask('/a', { headers: { 'accept-encoding': 'br, gzip;q=0' } })).text).toBe(TEXT);
    expect((await ask('/a', { headers: { 'accept-encoding': 'gzip' } })).bytes).toEqual(gzipSync(TEXT));
  });

  it('on a host that is let through can be read by the page, where the host answers for itself', async () => {
    const real = await upstream();
    const { backend, ask } = await serve({ passHosts: [new URL(real.url).host] });
    await backend.mock(`PUT ${real.url}/mocked`, {});
    const origin = 'http://app.test';
    const allowed = async (path, method) =>
      (await ask(real.url + path, { method, headers: { origin, 'access-control-request-method': 'PUT' } })).headers[
        'access-control-allow-origin'
      ];
    expect([await allowed('/mocked', 'OPTIONS'), await allowed('/mocked', 'PUT')]).toEqual([origin, origin]);
    expect([await allowed('/real', 'OPTIONS'), await allowed('/real', 'PUT')]).toEqual([undefined, undefined]);
  });
});

describe('a GraphQL batch', () => {
  const batch = (...names) => ({ json: names.map((name) => ({ operationName: name, query: `query ${name} { a }` })) });
  const echoing = () =>
    upstream(({ body }, res) =>
      res
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify(JSON.parse(body).map(({ operationName }) => ({ data: `real ${operationName}` })))),
    );
  const dataOf = async (answer) => (await answer).json().map(({ data }) => data);

  it('gets an array from the mocks of its operations, in its own order', async () => {
    const { backend, ask } = await serve();
    backend.mock({ operationName: 'A' }, { json: { data: 'a' } });
    await backend.mock({ json: { operationName: 'B' } }, ({ json }) => ({ json: { data: json.query } }));
    expect(await dataOf(ask('/api/graphql', batch('B', 'A', 'A')))).toEqual(['query B { a }', 'a', 'a']);
    await backend.verify();
    expect((await ask('/api/graphql', batch('A', 'C'))).text).toMatch(/No mock answered.*got "C"/s);
  });

  it('asks the backend for the operations that have no mock', async () => {
    const real = await echoing();
    const { backend, ask } = await serve({ target: real.url });
    await backend.mock({ operationName: 'B' }, { json: { data: 'b' } });
    expect(await dataOf(ask('/api/graphql', batch('A', 'B', 'C')))).toEqual(['real A', 'b', 'real C']);
    expect(JSON.parse(real.seen[0].body)).toEqual(batch('A', 'C').json);
  });

  it('is still answered whole by a mock for all of it, and fails whole', async () => {
    const { backend, ask } = await serve();
    await backend.mock({ operationName: 'A' }, { json: [{ data: 1 }, { data: 2 }] });
    expect(await dataOf(ask('/api/graphql', batch('A', 'B')))).toEqual([1, 2]);
    await backend.mock({ operationName: 'B' }, { status: 503 });
    expect((await ask('/api/graphql', batch('A', 'B'))).status).toBe(503);
    await backend.mock('/api/graphql', { status: 401 });
    expect((await ask('/api/graphql', batch('A', 'B'))).status).toBe(401);
  });

  it('replays in another order and another grouping', async () => {
    const recordings = tempFolder();
    await (await serve({ target: (await echoing()).url, recordings, mode: 'record' })).ask(
      '/api/graphql',
      batch('A', 'B', 'C'),
    );
    const { ask } = await serve({ recordings });
    expect([await dataOf(ask('/api/graphql', batch('C', 'A'))), await dataOf(ask('/api/graphql', batch('B')))]).toEqual(
      [['real C', 'real A'], ['real B']],
    );
  });
});
