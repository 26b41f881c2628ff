import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tempFolder } from '../../../test/support/clean-up';
import { multipart, serve, upstream } from '../../../test/support/http';
import { CLI, runNode } from '../../../test/support/processes';
import { filesIn } from '../../../test/support/recording';

const importHar = (file, recordings) => runNode([CLI, 'import', file, '--recordings', recordings]);

describe('HAR', () => {
  it('from a browser becomes recordings, and what cannot is counted', async () => {
    const recordings = tempFolder();
    const { code, output } = await importHar('fixtures/browser-export.har', recordings);
    expect([code, output]).toEqual([
      0,
      jasmine.stringMatching(/Imported 4 .*1 outside the context.*1 served from the browser's cache/s),
    ]);
    const { ask, text, url } = await serve({ recordings });
    expect(await text('/api/cart')).toBe('{"total":174.40,"city":"Zürich"}');
    expect((await ask('/api/cart', { json: { item: 1 } })).headers.location).toBe(`${url}/api/cart`);
    expect([await text('/api/cart'), [...(await ask('/api/logo')).bytes]]).toEqual([
      '{"total":200}',
      [0x89, 0x50, 0xff],
    ]);
  });

  it('is saved without credentials, and can be imported again', async () => {
    const real = await upstream((_got, res) =>
      res.writeHead(200, { 'content-encoding': 'gzip', 'set-cookie': 's=DUMMY' }).end(gzipSync('real')),
    );
    const { backend, ask } = await serve({ target: real.url });
    const login = ['/api/login?api_key=DUMMY', { json: { password: 'DUMMY' }, headers: { cookie: 's=DUMMY' } }];
    await backend.mock('/api/mocked', { body: Buffer.from([0xff]) });
    await ask(...login);
    await ask('/api/mocked');
    const upload = multipart('b', [
      { name: 'password', value: 'DUMMY' },
      { name: 'f', filename: 'f', value: Buffer.from([0xff]) },
    ]);
    await ask('/api/upload', upload);
    const [file, recordings] = [join(tempFolder(), 'new/traffic.har'), tempFolder()];
    await backend.saveHar(file);
    expect(readFileSync(file, 'utf8')).not.toContain('DUMMY');
    await importHar(file, recordings);
    const replay = await serve({ recordings });
    expect(await replay.text('/api/upload', upload)).toBe('real');
    expect([await replay.text(...login), [...(await replay.ask('/api/mocked')).bytes]]).toEqual(['real', [0xff]]);
  });

  it('that is none gets an error with its line', async () => {
    const folder = tempFolder({ 'a.har': '{\n"log": {\n"entries": 1 } }' });
    expect(await importHar(join(folder, 'a.har'), folder)).toEqual({
      code: 1,
      output: jasmine.stringContaining('a.har:3: log.entries must be an array'),
    });
  });
});

describe('an entry of a HAR', () => {
  const headers = (all) => Object.entries(all).map(([name, value]) => ({ name, value }));
  const entry = (url, response = {}, request = {}) => ({
    request: { method: 'GET', url: `https://shop.test/api/${url}`, ...request },
    response: { status: 200, content: { text: url, size: url.length, mimeType: 'text/plain' }, ...response },
  });
  const imported = async (entries) => {
    const [file, recordings] = [
      join(tempFolder({ 'a.har': JSON.stringify({ log: { entries } }) }), 'a.har'),
      tempFolder(),
    ];
    const { output } = await importHar(file, recordings);
    return { output, recordings, size: readFileSync(file).length, ...(await serve({ recordings })) };
  };

  it('replays as the app saw it, or is skipped with its reason', async () => {
    const post = { method: 'POST', headers: headers({ 'content-length': '900' }) };
    const { output, ask, text } = await imported([
      entry('cached', { status: 304 }),
      entry('array', { headers: headers({ 'x-a': ['1', '2'], 'x-n': 3 }) }),
      entry('packed', {
        headers: headers({ 'content-encoding': 'gzip' }),
        content: { text: gzipSync('packed').toString('base64'), encoding: 'base64' },
      }),
      entry('queued'),
      { ...entry('queued'), response: entry('done').response },
      entry('skipped/1', { content: { text: '', size: 50 } }),
      entry('skipped/2', { content: { size: 0 }, headers: headers({ 'content-length': '50' }) }),
      entry('skipped/3', { content: { text: '{"a": [1,', size: 5000, mimeType: 'application/json' } }),
      entry('skipped/4', { content: { text: '\ufffdPNG', mimeType: 'image/png' } }),
      entry('skipped/5', {}, post),
      entry('skipped/6', {}, { ...post, postData: { params: [{ name: 'a', value: { b: 1 } }] } }),
      { request: 1 },
    ]);
    expect(output).toMatch(
      /Imported 5 .*2 exported without their content.*1 whose content was cut.*2 exported without the body.*1 whose bytes.*1 that are not as HAR/s,
    );
    expect([
      (await ask('/api/cached')).status,
      await text('/api/cached'),
      (await ask('/api/array')).headers['x-a'],
      await text('/api/packed'),
    ]).toEqual([200, 'cached', '1, 2', 'packed']);
    expect([await text('/api/queued'), await text('/api/queued')]).toEqual(['queued', 'done']);
    expect((await ask('/api/skipped/1')).status).toBe(404);
  });

  it('takes no more room among many writes', async () => {
    const entries = Array.from({ length: 1000 }, (_, n) =>
      n % 10 === 0
        ? entry('a', {}, { method: 'POST', postData: { text: `{"n":${n}}` } })
        : { ...entry(`read/${n % 10}`), response: entry(`${n}`).response },
    );
    const { recordings, size, text } = await imported(entries);
    expect(JSON.stringify(filesIn(recordings)).length).toBeLessThan(4 * size);
    await text('/api/a', { body: '{"n":500}' });
    expect(await text('/api/read/3')).toBe('503');
  });
});
