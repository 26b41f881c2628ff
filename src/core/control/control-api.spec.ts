import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { connect } from 'flowmock';
import { startServer } from 'flowmock/server';
import { tempFolder } from '../../../test/support/clean-up';
import { messageOf, serve } from '../../../test/support/http';

const request = { method: 'GET', url: '/a' };

describe('the control API', () => {
  it('mocks, lists and resets for curl, and keeps number text', async () => {
    const { ask, text } = await serve();
    expect((await ask('/__flowmock/lastRequest')).status).toBe(404);
    const body =
      '{ "request": {"method": "GET", "url": "/a"}, "response": {"json": {"id": 9007199254740993, "p": 174.40}} }';
    expect((await ask('/__flowmock/mocks', { body })).status).toBe(201);
    expect(await text('/a?x')).toBe('{"id":9007199254740993,"p":174.40}');
    expect((await ask('/__flowmock/requests')).json().map(({ url }) => url)).toEqual(['/a?x']);
    expect((await ask('/__flowmock/lastRequest?match=GET%20/a')).json().url).toBe('/a?x');
    await ask('/__flowmock/reset', { method: 'POST' });
    expect([await text('/__flowmock/requests'), (await ask('/a')).status]).toEqual(['[]', 404]);
  });

  const BAD = {
    'request is required': { response: {} },
    'request.url must start with': { request: { url: 'a' }, response: {} },
    'request.metod is not a known field': { request: { metod: 'GET' }, response: {} },
    'response.status must be': { request, response: { status: 42 } },
    'response[1].delay must be': { request, response: [{}, { delay: [5, 1] }] },
    'response.headers.a must be one line': { request, response: { headers: { a: 'b\r\nc: d' } } },
    'response must have only one of': { request, response: { json: 1, body: '1' } },
    'response must have at least one': { request, response: [] },
    'The body must be an object': [],
  };
  for (const [message, json] of Object.entries(BAD)) {
    it(`answers 400: ${message}`, async () => {
      const answer = await (await serve()).ask('/__flowmock/mocks', { json });
      expect([answer.status, answer.json().error]).toEqual([400, jasmine.stringContaining(message)]);
    });
  }

  it('tells a wrong route from a wrong method and from broken JSON', async () => {
    const { ask } = await serve();
    const answers = [ask('/__flowmock/nope'), ask('/__flowmock/reset'), ask('/__flowmock/mocks', { body: '{' })];
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([404, 405, 400]);
  });

  it('takes or refuses any JSON, and serves whatever it took', async () => {
    const { ask } = await serve();
    const junk = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom('/a', 'GET', 200, { $regexp: '(' }, { $regexp: 'a' }),
    );
    const some = (...names) => fc.dictionary(fc.constantFrom(...names, '__proto__'), junk, { maxKeys: 2 });
    const body = fc.record({
      request: fc.oneof(fc.constant('/a'), some('method', 'url', 'query', 'headers', 'json', 'body', 'form')),
      response: some('status', 'statusText', 'headers', 'json', 'body', 'base64', 'file', 'times', 'call'),
    });
    const route = fc.constantFrom(
      'mocks',
      'mocks',
      'mocks',
      'query',
      'explain',
      'verify',
      'mode',
      'hosts',
      'calls/a.1',
    );
    const property = fc.asyncProperty(
      route,
      fc.oneof({ arbitrary: body, weight: 4 }, { arbitrary: junk, weight: 1 }),
      async (name, json) => {
        expect((await ask(`/__flowmock/${name}`, { json })).status).toBeLessThan(500);
        expect((await ask('/a', { json })).status).not.toBe(500);
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 300 });
  });

  it('reads files only from the configured folders', async () => {
    const root = tempFolder({ 'files/a.txt': 'inside', 'files/.env': 'hidden', 'secret.txt': 'outside' });
    symlinkSync(join(root, 'secret.txt'), join(root, 'files/link.txt'));
    const { ask, text } = await serve({ files: join(root, 'files') });
    const statusFor = async (file) =>
      (await ask('/__flowmock/mocks', { json: { request, response: { file } } })).status;
    for (const file of ['../secret.txt', join(root, 'secret.txt'), 'link.txt', '.env', 'package.json'])
      expect(await statusFor(file)).toBe(400);
    expect([await statusFor('a.txt'), await text('/a')]).toEqual([201, 'inside']);
  });
});

describe('the guard', () => {
  const ROUTES = [
    ['GET', '/__flowmock/requests'],
    ['POST', '/__flowmock/reset'],
    ['POST', '/mock/a'],
    ['GET', '/reset/a'],
    ['GET', '/_prism/version'],
  ];
  const statuses = async (ask, headers, prefix = '') => [
    ...new Set(
      await Promise.all(ROUTES.map(async ([method, path]) => (await ask(prefix + path, { method, headers })).status)),
    ),
  ];

  it('refuses foreign pages, foreign host names and proxied requests', async () => {
    const { ask, url } = await serve({ legacyRoutes: true, allowedHosts: ['mocks.test'] });
    const foreign = [
      { origin: 'http://localhost:1' },
      { origin: 'null' },
      { 'sec-fetch-site': 'cross-site' },
      { host: 'evil.test' },
      { via: '1.1 other' },
    ];
    for (const headers of foreign) expect(await statuses(ask, headers)).toEqual([403]);
    expect(await statuses(ask, {}, url)).toEqual([403]);
    for (const headers of [{}, { origin: url, 'sec-fetch-site': 'same-origin' }, { host: 'mocks.test:80' }]) {
      expect(await statuses(ask, headers)).toEqual([200]);
    }
  });

  it('asks for the token on every control route, and never tells it', async () => {
    const token = 'open-sesame';
    const { ask, url, backend, logged } = await serve({ token, legacyRoutes: true });
    expect(await statuses(ask, {})).toEqual([401]);
    expect(await statuses(ask, { authorization: 'Bearer wrong' })).toEqual([401]);
    expect(await statuses(ask, { authorization: `Bearer ${token}` })).toEqual([200]);
    await backend.mock('/a', () => ({ body: 'open to pages' }));
    expect((await ask(`/a?access_token=${token}`)).text).toBe('open to pages');
    const message = await messageOf(connect(url, { token: 'open-barley' }).reset());
    expect(message).toContain('The token is wrong');
    expect([message, ...logged].join()).not.toContain('open-');
  });

  it('does not listen beyond loopback without a token', async () => {
    expect(await messageOf(startServer({ host: '0.0.0.0' }))).toContain('needs a token');
  });
});
