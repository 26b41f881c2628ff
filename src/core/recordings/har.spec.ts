import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tempFolder } from '../../../test/support/clean-up';
import { multipart, serve, upstream } from '../../../test/support/http';
import { CLI, runNode } from '../../../test/support/processes';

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
