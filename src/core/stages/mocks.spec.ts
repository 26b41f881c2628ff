import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { tempFolder } from '../../../test/support/clean-up';
import { failureOf, messageOf, open, serve, upstream } from '../../../test/support/http';

const PNG = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0xff, 0x00]);

describe('a mock', () => {
  it('sends its status, headers and JSON, and forbids caching', async () => {
    const { backend, ask } = await serve();
    const cookies = ['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2'];
    await backend.mock('/a', {
      status: 201,
      statusText: 'Made',
      headers: { 'Set-Cookie': cookies, 'Content-Length': 1 },
      json: ['é'],
    });
    const { status, statusText, headers, text } = await ask('/a');
    expect([status, statusText, text]).toEqual([201, 'Made', '["é"]']);
    expect(headers).toEqual(jasmine.objectContaining({ 'set-cookie': cookies, 'cache-control': 'no-store' }));
    expect(headers['content-type']).toContain('application/json');
  });

  it('sends bytes, files and falsy JSON', async () => {
    const { backend, ask, text } = await serve({ noStore: false });
    backend.mock('/bytes', { body: PNG });
    backend.mock('/file', { file: join(tempFolder({ 'a.png': PNG }), 'a.png') });
    await backend.mock('/falsy', [{ json: null }, { json: 0 }, { json: '' }]);
    const file = await ask('/file');
    expect([(await ask('/bytes')).bytes, file.bytes, file.headers['content-type']]).toEqual([PNG, PNG, 'image/png']);
    expect(file.headers['cache-control']).toBeUndefined();
    expect([await text('/falsy'), await text('/falsy'), await text('/falsy')]).toEqual(['null', '0', '""']);
  });

  it('gives way to a newer one, until that is used up or removed', async () => {
    const { backend, text } = await serve();
    backend.mock('/list', { body: 'A' });
    const newer = await backend.mock('/*', { body: 'B' });
    await backend.mock('/list', [
      { body: 'C', times: 2 },
      { body: 'D', times: 1 },
    ]);
    const seen = [await text('/list'), await text('/list'), await text('/list'), await text('/list')];
    await newer.remove();
    expect([...seen, await text('/list')].join('')).toBe('CCDBA');
  });

  it('repeats the last entry of a sequence', async () => {
    const { backend, text } = await serve();
    await backend.mock('/a', [{ body: '1' }, () => ({ body: '2' })]);
    expect([await text('/a'), await text('/a'), await text('/a')]).toEqual(['1', '2', '2']);
  });

  it('wins in proxy mode, unless it passes the request through', async () => {
    const { backend, ask } = await serve({ target: (await upstream()).url });
    backend.mock('/api/*', { body: 'mock' });
    await backend.mock('/api/b', { passThrough: true });
    await ask('/api/a');
    await ask('/api/b');
    expect((await backend.requests()).map((r) => r.answeredBy)).toEqual(['mock', 'upstream']);
  });

  it('waits for its delay and for a rule, and a reset answers it from the old mocks', async () => {
    const { backend, text } = await serve();
    backend.mock('/rule', { body: 'old' });
    backend.delay('/rule', [600_000, 700_000]);
    await backend.mock('/own', { body: 'old', delay: 600_000 });
    const answers = [text('/rule'), text('/own')];
    await backend.requestCount().until(2);
    expect((await backend.requests()).map((r) => r.state)).toEqual(['pending', 'pending']);
    await backend.reset();
    expect(await Promise.all(answers)).toEqual(['old', 'old']);
    expect(await backend.requests()).toEqual([]);
  });
});

describe('a hold', () => {
  it('releases requests one at a time, in any order, also proxied ones', async () => {
    const real = await upstream();
    const { backend, ask } = await serve({ target: real.url });
    const gate = await backend.hold('/api/*');
    const answers = [];
    for (const n of [1, 2, 3, 4]) {
      answers[n] = ask(`/api/${n}`, { body: 'x' });
      await gate.requests().until((held) => held.length === n);
    }
    const held = await gate.requests();
    expect(held.map((r) => r.state)).toEqual(['held', 'held', 'held', 'held']);
    await gate.release('/api/3').then(() => answers[3]);
    await gate.release(held[1]).then(() => answers[2]);
    await gate.releaseNext().then(() => answers[1]);
    await gate.release().then(() => answers[4]);
    await ask('/api/5');
    expect(real.seen.map(({ url }) => url.at(-1)).join('')).toBe('32145');
  });

  it('knows its requests after the captures were cleared', async () => {
    const { backend, ask } = await serve();
    const gate = await backend.hold('/a');
    const answer = ask('/a');
    await backend.waitForRequest('/a');
    await backend.clearRequests();
    expect(await gate.requests()).toHaveSize(1);
    await gate.releaseNext();
    expect((await answer).status).toBe(404);
  });

  it('says so when there is nothing to release', async () => {
    const { impatient } = await serve();
    expect(await messageOf(impatient.hold('/a').releaseNext())).toContain('No such request was held within 20 ms');
  });

  it('notes a client that leaves', async () => {
    const { backend, ask } = await serve();
    const gate = await backend.hold('/a');
    const leave = new AbortController();
    const failure = failureOf(ask('/a', { signal: leave.signal }));
    await backend.waitForRequest('/a');
    leave.abort();
    await failure;
    await backend.lastRequest().until((r) => r.state === 'aborted');
    expect(await gate.requests()).toEqual([]);
  });
});

describe('a fault', () => {
  it('resets the connection', async () => {
    const { backend, ask } = await serve();
    await backend.mock('/a', { fault: 'reset' });
    expect((await failureOf(ask('/a'))).code).toBe('ECONNRESET');
  });

  it('drops after the headers, even of an empty body', async () => {
    const { backend, url } = await serve();
    await backend.mock('/a', { status: 202, fault: 'drop' });
    const response = await open(`${url}/a`);
    expect(response.statusCode).toBe(202);
    await expectAsync(buffer(response)).toBeRejected();
  });

  it('hangs until a reset', async () => {
    const { backend, ask } = await serve();
    await backend.mock('/a', { fault: 'hang' });
    const failure = failureOf(ask('/a'));
    expect((await backend.lastRequest()).state).toBe('pending');
    await backend.reset();
    expect((await failure).code).toBe('ECONNRESET');
  });

  it('throttles a body without changing it', async () => {
    const { backend, text } = await serve();
    await backend.mock('/a', { body: 'abcdefghij', throttle: 80 });
    expect(await text('/a')).toBe('abcdefghij');
  });
});

describe('an event stream', () => {
  it('flushes its headers, sends each push, and stays closed', async () => {
    const { backend, url, ask } = await serve();
    const stream = await backend.eventStream('/news');
    const chunks = (await open(`${url}/news`)).setEncoding('utf8')[Symbol.asyncIterator]();
    await stream.push({ n: 1 });
    expect((await chunks.next()).value).toBe('data: {"n":1}\n\n');
    await stream.push('a\nb', { event: 'two', id: '2' });
    expect((await chunks.next()).value).toBe('event: two\nid: 2\ndata: a\ndata: b\n\n');
    await stream.close();
    expect((await chunks.next()).done).toBe(true);
    expect((await ask('/news')).status).toBe(204);
    expect(await messageOf(stream.push('late'))).toContain('closed');
  });

  it('keeps events for a page that connects late', async () => {
    const { backend, text } = await serve();
    const stream = backend.eventStream('/news');
    stream.push('early');
    await stream.close();
    expect(await text('/news')).toBe('data: early\n\n');
  });
});
