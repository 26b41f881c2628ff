import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../../test/support/clean-up';
import { messageOf, serve, upstream } from '../../../test/support/http';
import { CLI, runNode } from '../../../test/support/processes';

const SECRET = '{"access_token":"DUMMY","é":1}';

/** A zstd frame with one block that is not compressed. */
const zstd = (bytes) =>
  Buffer.concat([
    Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0x20, bytes.length, (bytes.length << 3) | 1, bytes.length >> 5, 0]),
    bytes,
  ]);

describe('a secret in a body', () => {
  const BODIES = {
    zstd: [{ 'content-encoding': 'zstd' }, zstd(Buffer.from(SECRET)), true],
    'an unknown encoding': [{ 'content-encoding': 'lz4' }, Buffer.from(`\x04"M\x18${SECRET}`), false],
    'Latin-1': [{}, Buffer.from(SECRET, 'latin1'), true],
    'UTF-16': [{}, Buffer.from(SECRET, 'utf16le'), true],
  };
  const readable = (text) =>
    [text, ...(text.match(/[\w+/=]{24,}/g)?.map((run) => Buffer.from(run, 'base64').toString('latin1')) ?? [])]
      .join()
      .replace(/\0|\\u0000/g, '');
  for (const [name, [headers, body, isSaved]] of Object.entries(BODIES)) {
    it(`in ${name} reaches no HAR and no recording`, async () => {
      const real = await upstream((_got, res) =>
        res.writeHead(200, { 'content-type': 'application/json', ...headers }).end(body),
      );
      const [recordings, imported, har] = [tempFolder(), tempFolder(), join(tempFolder(), 'a.har')];
      const { ask, backend } = await serve({ target: real.url, recordings, mode: 'record' });
      await ask('/api/login');
      await backend.saveHar(har);
      const files = [har, ...readdirSync(recordings).map((file) => join(recordings, file))];
      for (const file of files) expect(readable(readFileSync(file, 'utf8'))).not.toContain('DUMMY');
      const { output } = await runNode([CLI, 'import', har, '--recordings', imported]);
      if (isSaved)
        expect(readable(await (await serve({ recordings: imported })).text('/api/login'))).toContain(
          '"access_token":"REDACTED',
        );
      else
        expect([output, await messageOf(backend.verify())]).toEqual([
          jasmine.stringContaining('Skipped 1'),
          jasmine.stringContaining('Content-Encoding lz4'),
        ]);
    });
  }
});

describe('what a request holds', () => {
  it('reaches a terminal only escaped', async () => {
    const { backend, impatient, text, logged } = await serve();
    const name = 'a\u001b[2J\n\u009bb';
    await backend.mock({ url: '/api/a', json: { [name]: 1 } }, {});
    const messages = [
      await text('/api/a', { json: { [name]: name } }),
      await messageOf(backend.verify()),
      await messageOf(impatient.lastRequest({ json: { [name]: 2 } })),
      await messageOf(backend.mock('/a', { [name]: 1 })),
      logged.join(),
    ];
    for (const message of messages) {
      expect(message).toContain('a\\u001b[2J\\n\\u009bb');
      expect(message.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    }
  });
});

describe('a refusal on a legacy control route', () => {
  it('has no CORS headers', async () => {
    const { ask } = await serve({ legacyRoutes: true });
    for (const path of ['/mock/api/a', '/reset/api/a', '/_prism/create']) {
      const { status, headers } = await ask(path, { body: '{}', headers: { origin: 'http://localhost:1' } });
      expect([status, Object.keys(headers).filter((name) => name.startsWith('access-control'))]).toEqual([403, []]);
    }
  });
});
