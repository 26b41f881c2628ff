import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { tempFolder } from '../../../test/support/clean-up';
import { call, deadUrl, eventually, messageOf, multipart, serve, upstream } from '../../../test/support/http';
import { startCli } from '../../../test/support/processes';

const JSON_TYPE = { 'content-type': 'application/json' };

async function recorder(answer?, options = {}) {
  const recordings = options.recordings ?? tempFolder();
  const real = await upstream(answer);
  const all = () => readdirSync(recordings).sort();
  const names = () => all().filter((name) => !name.startsWith('spec'));
  const read = (name = names()[0]) => readFileSync(join(recordings, name), 'utf8');
  return {
    ...(await serve({ target: real.url, mode: 'record', ...options, recordings })),
    ...{ real, recordings, all, names, read },
    write: (content, name = names()[0]) => writeFileSync(join(recordings, name), content),
    /** Another server, on another port, with no backend. */
    replayer: () => serve({ ...options, recordings, mode: 'mock' }),
  };
}

const sending =
  (body, headers = JSON_TYPE, status = 200) =>
  (_got, res) =>
    res.writeHead(status, headers).end(body);
const counting = (_got, res, count) => res.end(String(count));

describe('replay', () => {
  it('gives back any body byte for byte', async () => {
    let sent;
    const { ask, replayer } = await recorder((got, res) =>
      sending(sent.body, sent.type ? { 'content-type': sent.type } : {})(got, res),
    );
    const replay = await replayer();
    const space = fc.constantFrom('', '', ' ', '\n', '\r\n');
    const json = fc
      .tuple(space, fc.jsonValue(), fc.constantFrom(0, 2, '\t'), space)
      .map(([a, value, indent, b]) => a + JSON.stringify(value, null, indent) + b);
    const odd = fc.constantFrom(
      '{"id":9007199254740993,"p":174.40}',
      '{"2":1,"1":-0,"a":1,"a":1E5}',
      '"\\u00e9\\/"',
      '\ufeff{}',
      '{"a": 1, "b": []}',
      '"\u2028"',
    );
    const body = fc
      .oneof(json, odd, fc.string({ unit: 'binary' }), fc.uint8Array())
      .map((content) => Buffer.from(content));
    const type = fc.constantFrom('application/json', 'text/plain; charset=iso-8859-1', 'image/png', '');
    const property = fc.asyncProperty(fc.record({ body, type }), async (response) => {
      sent = response;
      await ask('/api/a');
      const { bytes, headers } = await replay.ask('/api/a');
      expect([bytes, headers['content-type'] ?? '']).toEqual([sent.body, sent.type]);
    });
    const png = { body: Buffer.from([0x89, 0x50, 0x4e, 0x47, 0xff, 0x00]), type: 'image/png' };
    await fc.assert(property, { seed: 4, numRuns: 300, examples: [[png]] });
  });

  for (const [encoding, encode] of [
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
  ]) {
    it(`saves ${encoding} decoded, and serves an edit on the next request`, async () => {
      const { ask, read, write, replayer } = await recorder(
        sending(encode('{"a":1}'), { ...JSON_TYPE, 'content-encoding': encoding }),
      );
      await ask('/api/a');
      const replay = await replayer();
      expect(await replay.text('/api/a')).toBe('{"a":1}');
      write(read().replace('"a": 1', '"a": 174.40'));
      const { text, headers } = await replay.ask('/api/a');
      expect([text, headers['content-encoding'], headers['content-length']]).toEqual(['{"a":174.40}', undefined, '12']);
    });
  }

  it('keeps an unknown encoding with its header, and the length of a HEAD', async () => {
    const { ask, replayer } = await recorder(sending('raw', { 'content-encoding': 'lz4', 'content-length': 3 }));
    await ask('/api/a');
    await ask('/api/a', { method: 'HEAD' });
    const replay = await replayer();
    const { text, headers } = await replay.ask('/api/a');
    expect([text, headers['content-encoding']]).toEqual(['raw', 'lz4']);
    expect((await replay.ask('/api/a', { method: 'HEAD' })).headers['content-length']).toBe('3');
  });

  it('points redirects and cookies at the server, live and on replay', async () => {
    const expires = 'Expires=Wed, 21 Oct 2099 07:28:00 GMT';
    const server = await recorder(
      ({ url, headers }, res) => {
        const location = url === '/api/relative' ? '/b' : `http://${headers.host}/api/b?c`;
        res.writeHead(303, { location, 'set-cookie': [`s=1; Domain=up.test; ${expires}`, 't=2'] }).end();
      },
      { keep: ['set-cookie'] },
    );
    for (const { ask, url } of [server, await server.replayer()]) {
      const { status, headers } = await ask('/api/a', { body: 'x' });
      expect([status, headers.location, headers['set-cookie']]).toEqual([
        303,
        `${url}/api/b?c`,
        [`s=1; ${expires}`, 't=2'],
      ]);
      expect((await ask('/api/relative')).headers.location).toBe('/b');
    }
  });

  it('follows read, write, read in each scope, and starts again after a reset', async () => {
    let state = 'A';
    const { text, replayer } = await recorder(({ method, body }, res) => {
      if (method === 'PUT') state = body;
      res.end(state);
    });
    const put = (send, body) => send('/api/t', { method: 'PUT', body });
    const walk = async (send) =>
      [
        await send('/api/t'),
        await put(send, 'B'),
        await send('/api/t'),
        await put(send, 'C'),
        await send('/api/t'),
      ].join('');
    expect(await walk(text)).toBe('ABBCC');
    const replay = await replayer();
    expect([await replay.text('/api/t'), await walk(replay.text), await replay.text('/api/t')]).toEqual([
      'A',
      'ABBCC',
      'C',
    ]);
    expect((await call(`${(await replay.backend.createScope()).url}/api/t`)).text).toBe('A');
    await replay.backend.reset();
    expect(await replay.text('/api/t')).toBe('A');
  });

  it('reads files saved with a BOM, CRLF or UTF-16', async () => {
    const { ask, read, write, replayer } = await recorder(sending('{\n  "é": 1\n}\n'));
    await ask('/api/a');
    const [clean, replay] = [read(), await replayer()];
    const utf16 = Buffer.from(`\ufeff${clean}`, 'utf16le');
    for (const content of [
      `\ufeff${clean}`,
      clean.replaceAll('\n', '\r\n'),
      utf16,
      Buffer.from(utf16).swap16(),
      utf16.subarray(2),
    ]) {
      write(content);
      expect(await replay.text('/api/a')).toBe('{\n  "é": 1\n}\n');
    }
  });

  it('names a damaged file, and serves the rest', async () => {
    const { ask, names, read, write, replayer } = await recorder();
    await ask('/api/a');
    await ask('/api/b');
    const [good, replay] = [read(), await replayer()];
    const damages = {
      ':1: not valid JSON': '',
      ':8: response.status': good.replace('200', '"ok"'),
      ':2: version 3 needs a newer': good.replace('2', '3'),
    };
    for (const [reason, content] of Object.entries(damages)) {
      write(content);
      const { status, text } = await replay.ask('/api/a');
      expect([status, text]).toEqual([500, jasmine.stringContaining(names()[0] + reason)]);
    }
    expect((await replay.ask('/api/b')).status).toBe(200);
  });

  it('never asks the backend on a miss, and leaves a draft that becomes a recording', async () => {
    const { ask, text, names, read, write, real, recordings } = await recorder(undefined, { mode: 'mock' });
    expect((await ask('/api/new')).status).toBe(404);
    const [draft] = names();
    write(read().replace('"json": {}', '"json": { "filled": true }'));
    expect(await text('/api/new')).toContain(draft);
    renameSync(join(recordings, draft), join(recordings, draft.replace(/\.404$/, '')));
    expect([await text('/api/new'), real.seen]).toEqual(['{"filled":true}', []]);
  });

  it('opens a file of format version 1', async () => {
    const { text } = await serve({ recordings: 'fixtures/recordings-v1' });
    const posted = { json: { name: 'Hedy' } };
    expect([await text('/api/contacts'), await text('/api/contacts', posted), await text('/api/contacts')]).toEqual([
      ...['[{"name":"Ada"},{"name":"Grace"}]', '{"name":"Hedy"}', '[{"name":"Ada"},{"name":"Grace"},{"name":"Hedy"}]'],
    ]);
  });
});

describe("a recording's key", () => {
  const form = (boundary, value = 'v') =>
    multipart(boundary, [
      { name: 'a', value },
      { name: 'f', filename: 'f.txt', value: 'x' },
    ]);
  const SAME = {
    'the order and spelling of the query': [{}, ['/api/a?x=a+b&y=2'], ['/api/%61?y=2&x=a%20b&_=1700000000000']],
    'ignored parameters': [{ ignoreParameters: ['t', /^utm/] }, ['/api/a?t=1'], ['/api/a?t=3&utm_x=1']],
    'the layout of JSON': [
      {},
      ['/api/a', { body: '{"a":1,"b":"é"}' }],
      ['/api/a', { body: '{ "b": "\\u00e9", "a": 1 }' }],
    ],
    'ignored JSON fields': [
      { ignoreJsonFields: ['id', 'p.at'] },
      ['/api/a', { json: { id: 'x1', p: { at: 1 } } }],
      ['/api/a', { json: { id: 'y1', p: { at: 2 } } }],
    ],
    'the multipart boundary': [{}, ['/api/a', form('A')], ['/api/a', form('B')]],
    'what a name function leaves out': [{ recordingName: ({ method }) => `by/${method}.json` }, ['/api/a'], ['/api/b']],
  };
  for (const [name, [options, first, second]] of Object.entries(SAME)) {
    it(`does not depend on ${name}`, async () => {
      const { text, names } = await recorder(counting, { mode: 'mockrecord', ...options });
      expect([await text(...first), await text(...second), names().length]).toEqual(['1', '1', 1]);
    });
  }

  it('tells methods, case, bodies and big numbers apart, in names that any system takes', async () => {
    const { text, names, replayer } = await recorder(counting);
    const asked = [
      ...['OPTIONS', 'GET', 'PUT'].map((method) => ['/api/a', { method }]),
      ...[
        '/api/A',
        '/api/a?q=%E9',
        '/api/a?q=%E8',
        '/api/../../x',
        '/api/%2e%2e%2fx',
        '/api/con:*?<>',
        `/api/${'long'.repeat(200)}`,
      ].map((path) => [path]),
      ...['{"n":9007199254740993}', '{"n":9007199254740992}', 'text'].map((body) => ['/api/a', { body }]),
      ...['v', 'w'].map((value) => ['/api/a', form('A', value)]),
    ];
    for (const send of [text, (await replayer()).text]) {
      for (const [index, request] of asked.entries()) expect(await send(...request)).toBe(String(index + 1));
    }
    expect(names()).toEqual(
      asked.map(() => jasmine.stringMatching(/^[a-z0-9-]{1,60}\.[0-9a-f]{12}\.[0-9a-f]{10}\.json$/)),
    );
  });

  it('cannot lead out of the folder', async () => {
    const root = tempFolder();
    const { ask } = await recorder(undefined, {
      recordings: join(root, 'in'),
      recordingName: ({ query }) => query.name,
    });
    expect([(await ask('/api/a?name=../out.json')).status, readdirSync(root)]).toEqual([400, []]);
  });
});

describe('recording', () => {
  it('in mockrecord asks once for each request, and again for a read after a real write', async () => {
    const { text } = await recorder(counting, { mode: 'mockrecord' });
    const post = (n) => text('/api/q', { json: { n } });
    expect([await post(1), await post(2), await post(1)]).toEqual(['1', '2', '1']);
    expect([
      await text('/api/q'),
      await text('/api/q'),
      await post(3),
      await text('/api/q'),
      await text('/api/q'),
    ]).toEqual(['3', '3', '4', '5', '5']);
  });

  for (const rule of [{ recordStatuses: ['2xx'] }, { shouldRecord: (_request, { status }) => status !== 401 }]) {
    it(`saves only what ${Object.keys(rule)} allows`, async () => {
      const { ask } = await recorder((_got, res, count) => res.writeHead([401, 200, 500][count - 1]).end(), {
        mode: 'mockrecord',
        ...rule,
      });
      expect([(await ask('/api/a')).status, (await ask('/api/a')).status, (await ask('/api/a')).status]).toEqual([
        401, 200, 200,
      ]);
    });
  }

  it('saves no connection failure, and asks for whole responses', async () => {
    const dead = await recorder(undefined, { target: await deadUrl() });
    expect([(await dead.ask('/api/a')).status, dead.names()]).toEqual([502, []]);
    const { ask, real } = await recorder();
    await ask('/api/a', { headers: { 'if-none-match': '"1"', 'accept-encoding': 'gzip, zstd' } });
    expect([real.seen[0].headers['if-none-match'], real.seen[0].headers['accept-encoding']]).toEqual([
      undefined,
      'gzip, deflate, br',
    ]);
  });

  it('removes credentials, and still matches', async () => {
    const answer = sending('{"access_token":"DUMMY","name":"Ada"}', {
      ...JSON_TYPE,
      'set-cookie': 's=DUMMY; HttpOnly',
      'x-own': 'DUMMY',
    });
    const { ask, names, read, replayer } = await recorder(answer, { redact: ['pin', 'x-own'] });
    const login = (secret) => [
      `/api/login?apiKey=${secret}`,
      { json: { user: { password: secret, pin: secret } }, headers: { authorization: `Bearer ${secret}` } },
    ];
    expect((await ask(...login('DUMMY'))).text).toContain('DUMMY');
    expect(names() + read()).not.toContain('DUMMY');
    const { text, headers } = await (await replayer()).ask(...login('other'));
    expect([text, headers['set-cookie']]).toEqual([
      '{"access_token":"REDACTED","name":"Ada"}',
      ['s=REDACTED; HttpOnly'],
    ]);
  });

  it('finds credentials in JSON of any dress, in nested forms and in links', async () => {
    const bodies = [
      '\ufeff{"password":"DUMMY"}',
      ')]}\',\n{"api_key":"DUMMY"}',
      '{}\n{"next":"/x?access_token=DUMMY&a=1"}',
      '["{\\"password\\":\\"DUMMY\\"}"]',
    ];
    const link = '</x?access_token=DUMMY>; rel=next';
    const { ask, names, read, replayer } = await recorder((got, res, count) =>
      sending(bodies[count - 1], { ...JSON_TYPE, link })(got, res),
    );
    const form = { body: 'user[password]=DUMMY', headers: { 'content-type': 'application/x-www-form-urlencoded' } };
    const replay = await replayer();
    for (const [index, body] of bodies.entries()) {
      await ask(`/api/${index}`, form);
      expect(await replay.text(`/api/${index}`, form)).toBe(body.replace('DUMMY', 'REDACTED'));
    }
    expect(
      names()
        .map((name) => read(name))
        .join(),
    ).not.toContain('DUMMY');
  });

  it('in mockrecord does not file a read under a write that the backend never got, and warns', async () => {
    const { ask, backend, read, logged } = await recorder(counting, { mode: 'mockrecord' });
    await ask('/api/write', { body: 'x' });
    await backend.reset();
    await ask('/api/write', { body: 'x' });
    await ask('/api/read');
    expect(read()).not.toContain('after');
    expect(logged.join()).toContain('GET /api/read is recorded from a backend that did not get the replayed writes');
  });

  it('writes the same files whatever order requests finish in, and whenever', async () => {
    const run = async (order) => {
      const waiting = {};
      const { ask, all, read } = await recorder(({ url }, res) => Object.assign(waiting, { [url]: res }));
      const answers = { '/api/a': ask('/api/a'), '/api/b': ask('/api/b', { body: 'x' }) };
      await eventually(() => Object.keys(waiting).length === 2);
      for (const url of order) {
        const soon = new Date(Date.now() + 1e9 * (1 + Math.random())).toUTCString();
        waiting[url]
          .writeHead(200, { 'x-request-id': Math.random(), 'set-cookie': `s=${Math.random()}; Expires=${soon}` })
          .end(url);
        await answers[url];
      }
      return all().map((name) => name + read(name));
    };
    expect(await run(['/api/a', '/api/b'])).toEqual(await run(['/api/b', '/api/a']));
  });

  it('reports a folder that cannot be written', async () => {
    const { ask, backend, logged } = await recorder(undefined, {
      recordings: join(tempFolder({ file: '' }), 'file/below'),
    });
    expect((await ask('/api/a')).status).toBe(200);
    expect([await messageOf(backend.verify()), logged[0]]).toEqual(
      [0, 1].map(() => jasmine.stringContaining('GET /api/a was not recorded')),
    );
  });

  it('leaves no broken file when two processes record at once and are killed', async () => {
    const [recordings, real] = [
      tempFolder(),
      await upstream((_got, res, count) => res.end(String(count).repeat(100_000))),
    ];
    const servers = await Promise.all(
      [0, 1].map(() => startCli(['--target', real.url, '--recordings', recordings, '--mode', 'record'])),
    );
    const loads = servers.map(async ({ url }) => {
      for (let count = 0; count < 500; count++) await call(`${url}/api/${count % 3}`);
    });
    const ended = Promise.allSettled(loads);
    await eventually(() => real.seen.length > 40);
    for (const { child } of servers) child.kill('SIGKILL');
    await ended;
    const replay = await serve({ recordings });
    for (const path of ['/api/0', '/api/1', '/api/2']) expect((await replay.ask(path)).status).toBe(200);
  });
});
