import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import connect from 'connect';
import original from 'connect-prism';
import prism from 'flowmock/prism';
import MockFilenameGenerator from 'flowmock/prism/lib/services/mock-filename-generator';
import PrismUtils from 'flowmock/prism/lib/services/prism-utils';
import ResponseDelay from 'flowmock/prism/lib/services/response-delay';
import { afterSpec, tempFolder } from '../../../test/support/clean-up';
import { clientOf, deadUrl, eventually, listen, serve, upstream } from '../../../test/support/http';

const USERS = '6654ad4d1d494222ce02c656386e6955575c17ed.json';

async function start(config = {}, answer?, tool = prism) {
  const real = await upstream(answer);
  const full = { name: 'api', context: '/api', host: '127.0.0.1', port: real.port, mocksPath: tempFolder(), ...config };
  tool.manager.reset();
  tool.create(full);
  const client = clientOf(
    (
      await listen(
        connect()
          .use(tool.middleware)
          .use((_req, res) => res.end('next')),
      )
    ).url,
  );
  if (tool === prism) afterSpec(() => client.backend.reset());
  const folder = join(full.mocksPath, full.name);
  return { ...client, real, config: full, folder, names: () => readdirSync(folder).sort() };
}

describe('flowmock/prism', () => {
  beforeEach(() => {
    spyOn(console, 'log');
    spyOn(console, 'error');
    prism.useApi();
  });

  afterEach(() => prism.manager.reset());

  const post = { json: { a: 1 } };
  const rewrite = { '^/api': '/v2' };
  const readable = { mockFilenameGenerator: 'humanReadable' };
  const NAMES = [
    [USERS, {}, '/api/users', post],
    ['5004565335d9e45557c5f5282400baa9faeed6a5.json', {}, '/api/users?b=2&a=x%20y'],
    [USERS, { ignoreParameters: true }, '/api/users?b=2&a=1'],
    ['6dcacd28a01fb0f9336ccd043ba704be6a61b1c9.json', { ignoreParameters: /^t/ }, '/api/users?ts=9&a=1'],
    ['6dcacd28a01fb0f9336ccd043ba704be6a61b1c9.json', { ignoreParameters: ['t', /^x/] }, '/api/users?t=9&a=1&xy'],
    ['a5edfa188f024778f7decf1a7a2cc7a16ede2110.json', { rewrite }, '/api/users'],
    ['506008b2b59366d03403eab1f70f5cfb11e66a1a.json', { hashFullRequest: true }, '/api/users'],
    ['fee2e353d02a0472e837710e064fac991573d223.json', { hashFullRequest: true }, '/api/users', post],
    [`_api_u_${USERS}`, { ...readable, mockFilenameMaxLength: 52 }, '/api/users'],
    [
      '_v2_users_a=1_a2143b75c64bbc4748a7ff7031e4cb749ddc1685.json',
      { ...readable, rewrite, hashFullRequest: true, ignoreParameters: ['t'] },
      '/api/users?t=9&a=1',
      post,
    ],
  ];
  NAMES.forEach(([name, config, ...request], index) => {
    it(`writes prism's file name ${index + 1}, which an ordinary upstream finds too`, async () => {
      const { ask, names, folder } = await start({ mode: 'record', ...config });
      await ask(...request);
      expect(names()).toEqual([name]);
      const { rewrite, ignoreParameters, mockFilenameMaxLength } = config;
      const ordinary = await serve({ recordings: folder, rewrite, ignoreParameters });
      if (!mockFilenameMaxLength) expect((await ordinary.ask(...request)).status).toBe(200);
    });
  });

  it('writes the files that connect-prism writes, and each replays the other', async () => {
    const RESPONSES = {
      json: [200, { 'content-type': 'application/json', 'content-encoding': 'gzip' }, gzipSync('{"a":[1,"é"],"b":{}}')],
      text: [404, { 'content-type': 'text/html', 'x-kept': '1' }, '<p>é'],
      png: [200, { 'content-type': 'image/png' }, Buffer.from([0x89, 0xff, 0])],
      xml: [200, { 'content-type': 'application/xml' }, '<a/>'],
      moved: [302, { 'content-type': 'text/plain', location: '/b' }, ''],
    };
    const answer = ({ url }, res) =>
      res.writeHead(...RESPONSES[basename(url)].slice(0, 2)).end(RESPONSES[basename(url)][2]);
    const walk = async ({ ask }) => {
      const answers = await Promise.all(Object.keys(RESPONSES).map((name) => ask(`/api/${name}`)));
      return answers.map(({ status, headers, bytes }) => [
        status,
        headers['content-type'],
        headers.location,
        headers['x-kept'],
        bytes,
      ]);
    };
    const [theirs, ours] = [
      await start({ mode: 'record', recordHeaders: ['X-Kept'] }, answer, original),
      await start({ mode: 'record', recordHeaders: ['X-Kept'] }, answer),
    ];
    await walk(theirs);
    await walk(ours);
    const contents = ({ folder, names }) => names().map((name) => [name, readFileSync(join(folder, name), 'utf8')]);
    await eventually(() => contents(theirs).filter(([, text]) => text.endsWith('}')).length === 5);
    expect(contents(ours)).toEqual(contents(theirs));
    const replayBy = async (tool, { config }) =>
      walk(await start({ mode: 'mock', mocksPath: config.mocksPath }, undefined, tool));
    expect(await replayBy(prism, theirs)).toEqual(await replayBy(original, ours));
  });

  it('replays recordings from public repositories', async () => {
    const root = process.env.PRISM_RECORDINGS;
    if (!root) pending('PRISM_RECORDINGS names no folder of recordings from other projects');
    const copy = tempFolder();
    cpSync(root, copy, { recursive: true });
    const files = readdirSync(copy, { recursive: true, withFileTypes: true }).filter(
      (file) => file.isFile() && !/\.(md|404)$/.test(file.name),
    );
    expect(files.length).toBeGreaterThan(17);
    for (const { parentPath, name } of files) {
      const { requestUrl, method, statusCode, data } = JSON.parse(readFileSync(join(parentPath, name), 'utf8'));
      const named = name.endsWith('.json') ? {} : { mockFilenameGenerator: () => name, recordingName: () => name };
      const dropIn = await start({
        mode: 'mock',
        context: '/',
        mocksPath: dirname(parentPath),
        name: basename(parentPath),
        ...named,
      });
      for (const { ask } of [
        dropIn,
        await serve({ recordings: parentPath, context: '/', recordingName: named.recordingName }),
      ]) {
        const { status, text } = await ask(requestUrl, { method });
        expect([status, text])
          .withContext(name)
          .toEqual([statusCode, JSON.stringify(data) ?? '']);
      }
    }
  });

  it('keeps methods apart, and bodies whole', async () => {
    const bodies = {
      GET: ['application/json', '{"id":9007199254740993}'],
      PUT: ['application/json', '"hi"'],
      POST: ['text/plain', Buffer.from([0xe9])],
    };
    const { ask, real } = await start({ mode: 'mockrecord', recordHeaders: true }, ({ method }, res) => {
      res
        .writeHead(200, { 'content-type': bodies[method][0], 'content-encoding': 'br' })
        .end(brotliCompressSync(bodies[method][1]));
    });
    const send = (method) => ask('/api/users', { method, body: method === 'POST' ? 'x'.repeat(200_000) : undefined });
    for (const [method, [, body]] of Object.entries(bodies)) {
      await send(method);
      const { bytes, headers } = await send(method);
      expect([bytes, headers['content-encoding']]).toEqual([Buffer.from(body), undefined]);
    }
    expect(real.seen).toHaveSize(3);
  });

  it("answers a miss in prism's words, at once and with a draft, and the helpers see it", async () => {
    const { ask, text, names, folder, backend } = await start({
      mode: 'mock',
      delay: 600_000,
      context: ['/api', '!/api/own'],
    });
    expect(await text('/api/users')).toBe(`No mock exists for /api/users - (${join(folder, USERS)})`);
    expect([names(), await text('/api/own'), (await ask('/apix')).status]).toEqual([[`${USERS}.404`], 'next', 404]);
    await backend.mock('/api/users', { body: 'mock' });
    expect([await text('/api/users'), await backend.requestCount('/api/users')]).toEqual(['mock', 2]);
  });

  it('proxies with headers and proxy events, and answers 500 for a dead backend', async () => {
    const onProxyCreated = (server) => server.on('proxyReq', (request) => request.setHeader('X-Event', '1'));
    const { ask, real } = await start({
      headers: { 'X-A': 'ours' },
      rewrite: { '^/api/': '' },
      proxyConfig: { options: { xfwd: true }, onProxyCreated },
    });
    await ask('/api/a', { headers: { 'x-a': 'theirs', host: 'app.test' } });
    expect(real.seen[0].url).toBe('/a');
    expect(real.seen[0].headers).toEqual(
      jasmine.objectContaining({ 'x-a': 'ours', 'x-event': '1', host: 'app.test', 'x-forwarded-proto': 'http' }),
    );
    expect((await (await start({ port: new URL(await deadUrl()).port })).ask('/api/a')).status).toBe(500);
  });

  it('switches mode over its API without clearing the recordings', async () => {
    const { text, names, ask } = await start({
      mode: 'record',
      clearOnStart: true,
      shouldRecord: (req) => req.url !== '/api/no',
    });
    await ask('/api/users');
    await ask('/api/no');
    const command = (path) => text(`/_prism/${path}`, { method: 'POST' });
    expect([await command('setmode/api/mockrecord'), await text('/_prism/getmode/api'), names()]).toEqual([
      'OK',
      'mockrecord',
      [USERS],
    ]);
    expect(
      await Promise.all(
        ['setmode/api/x', 'setmode/x/mock', 'create', 'override/api/create', 'override/api/remove'].map(command),
      ),
    ).toEqual([
      'An invalid prism mode was given.',
      'The prism name specified does not exist.',
      'You must post a prism configuration in the request body.',
      'Invalid override supplied.',
      'Invalid mock request supplied.',
    ]);
    expect([await text('/_prism/version'), (await ask('/_prism/other')).status]).toEqual(['1.0.21', 404]);
    expect([await command('remove/api'), await text('/api/users')]).toEqual(['OK', 'next']);
  });

  it('serves an override, even without a recording, until it is removed', async () => {
    const { text } = await start({ mode: 'mockrecord', hashFullRequest: true });
    const mock = { requestUrl: '/api/users', contentType: 'application/json', statusCode: 200, data: false };
    await text('/_prism/override/api/create', { json: { mock } });
    expect(await text('/api/users')).toBe('false');
    await text('/_prism/override/api/remove', { json: { url: '/api/users' } });
    expect(await text('/api/users')).toContain('GET');
    const body = 'mock[requestUrl]=/api/users&mock[contentType]=text/plain&mock[statusCode]=201&mock[data]=form';
    await text('/_prism/override/api/create', {
      body,
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
    });
    expect(await text('/api/users')).toBe('form');
    await text('/_prism/override/api/clear', { method: 'POST' });
    expect(await text('/api/users')).toContain('GET');
  });

  it('creates a prism over its API only within the configured folders and hosts', async () => {
    const { ask, config, real } = await start();
    const create = async (change) => {
      const json = {
        name: 'new',
        context: '/new',
        host: '127.0.0.1',
        port: real.port,
        mode: 'mock',
        mocksPath: config.mocksPath,
        ...change,
      };
      return (await ask('/_prism/create', { json })).status;
    };
    const outside = tempFolder();
    for (const change of [{ mocksPath: outside }, { name: '../up' }, { host: 'other.test' }, { name: 'api' }])
      expect(await create(change)).toBe(500);
    expect([await create({}), prism.manager.get('/new/a').config.name, readdirSync(outside)]).toEqual([200, 'new', []]);
  });

  it('refuses configs that are not valid, and has the services', () => {
    const config = { name: 'a', host: 'localhost', context: '/api' };
    const changes = [{ name: undefined }, { host: undefined }, { mode: 'x' }, { mockFilenameGenerator: 'x' }];
    expect(changes.map((change) => prism.create({ ...config, ...change }))).toEqual([false, false, false, false]);
    expect([prism.create(config), config.port]).toEqual([true, 80]);
    const utils = new PrismUtils();
    expect(new MockFilenameGenerator(utils).getMockPath(prism.manager.getByName('a'), { url: '/api/users' })).toBe(
      join('mocks/a', USERS),
    );
    expect([utils.filterUrl({ ignoreParameters: ['t'] }, '/a?t=1&b'), utils.isValidValue([])]).toEqual(['/a?b', false]);
    const delays = [undefined, '50', 'auto', 'other', { lowerBound: 10, upperBound: 20 }];
    expect(delays.map(new ResponseDelay(() => 0.5).delayTimeInMs)).toEqual([0, 50, 1125, 1, 15]);
  });
});
