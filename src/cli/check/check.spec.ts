import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { tempFolder } from '../../../test/support/clean-up';
import { clientOf, deadUrl, serve, upstream } from '../../../test/support/http';
import { CLI, runNode, startCli } from '../../../test/support/processes';
import { filesIn, recorded } from '../../../test/support/recording';

const openapi = resolve('fixtures/openapi/shop.yaml');
const check = (...flags) => runNode([CLI, 'check', ...flags]);
const ADA = { id: 1, name: 'Ada', tags: [{ a: 1 }, { b: 2 }], phone: null };

/** Two reads, a write, a read that shows it, and one with a credential. */
function record(contact = ADA) {
  const all = [contact];
  return recorded(
    ({ method, url, json }, res) => {
      if (method === 'POST') res.statusCode = all.push({ id: 2, ...json }) && 201;
      return method === 'POST' ? all.at(-1) : url.includes('/1') ? contact : all;
    },
    async ({ ask }) => {
      for (const path of ['/api/contacts', '/api/contacts/1', '/api/contacts/1?access_token=a1b2c3d4e5'])
        await ask(path);
      await ask('/api/contacts', { json: { name: 'Hedy' } });
      await ask('/api/contacts');
    },
  );
}

describe('flowmock check', () => {
  it('holds mocks and recordings against a document', async () => {
    const mockOf = (json) => `{ "request": "GET /api/contacts/:id", "response": { "json": ${json} } }`;
    const folder = tempFolder({
      'good.json': `[${mockOf('{ "id": 1, "name": "Ada" }')}]`,
      'bad.json': `[${mockOf('{ "id": 1 }')},\n${mockOf('[]')}]`,
    });
    const good = await check(
      '--openapi',
      openapi,
      '--mocks',
      join(folder, 'good.json'),
      '--recordings',
      (await record()).recordings,
    );
    expect(good).toEqual({ code: 0, output: jasmine.stringContaining('1 mock(s) and 5 recording(s)') });
    const { recordings } = await record({ id: 1, title: 'Ada' });
    const bad = await check(
      '--openapi',
      openapi,
      '--mocks',
      join(folder, 'bad.json'),
      '--recordings',
      recordings,
      '--json',
    );
    const { findings } = JSON.parse(bad.output);
    expect([bad.code, findings.length]).toEqual([1, 6]);
    expect(findings[1]).toEqual({
      source: jasmine.stringMatching(/bad\.json:2$/),
      request: 'GET /api/contacts/:id',
      lines: [jasmine.stringMatching(/^json must be object.*shop\.yaml:60/)],
    });
  });

  it('reads a folder of version 1', async () => {
    const { output } = await check('--openapi', openapi, '--recordings', 'fixtures/recordings-v1');
    expect(output).toMatch(/and [1-9]\d* recording/);
  });

  it('compares shapes with the backend, by safe requests alone', async () => {
    const { recordings } = await record();
    const before = filesIn(recordings);
    const against = async (contact) => {
      const real = await upstream(({ url }, res) =>
        res.setHeader('content-type', 'application/json').end(JSON.stringify(url.includes('/1') ? contact : [contact])),
      );
      const result = await check('--target', real.url, '--recordings', recordings, '--headers', '{"x-key":"k"}');
      expect(real.seen.map(({ method, url, headers }) => `${method} ${url} ${headers['x-key']}`).sort()).toEqual([
        'GET /api/contacts k',
        'GET /api/contacts/1 k',
      ]);
      return result;
    };
    const same = await against({ id: 9, name: 'Bob', tags: [{ a: 3 }], phone: '1', age: 3 });
    expect(same.code).toBe(0);
    for (const part of [
      '[2/2]',
      'new: json.age',
      '1 recording(s) that depend on a write',
      'redacted value',
      'may write',
    ])
      expect(same.output).toContain(part);
    const drifted = await against({ id: '9', tags: [], phone: null });
    expect(drifted).toEqual({
      code: 1,
      output: jasmine.stringMatching(/json\[\]\.id was number, and is string now\n {2}json\[\]\.name is gone/),
    });
    expect(filesIn(recordings)).toEqual(before);
  });

  it('ends with 2 where it could not check', async () => {
    const { recordings } = await record();
    for (const flags of [
      [],
      ['--openapi', openapi],
      ['--openapi', 'lost.yaml'],
      ['--nothing'],
      ['--target', await deadUrl(), '--recordings', recordings],
    ])
      expect((await check(...flags)).code)
        .withContext(String(flags))
        .toBe(2);
  });
});

describe('usageReport', () => {
  const listsIn = (file) => {
    const { unusedRecordings, unreachedOperations } = JSON.parse(readFileSync(file, 'utf8'));
    return [unusedRecordings, unreachedOperations].map((lists) =>
      Object.values(lists)
        .flat()
        .map((name) => name.replace(/\..*/, '')),
    );
  };

  it('lists what no shard used, and starts anew with the next run', async () => {
    const { recordings } = await record();
    const before = filesIn(recordings);
    const usageReport = join(tempFolder(), 'out/usage.json');
    const shard = async (run, path) => {
      const flags = ['--openapi', openapi, '--recordings', recordings, '--usage-report', usageReport];
      const { url, child, ended } = await startCli(flags, { env: { FLOWMOCK_RUN: run } });
      await clientOf(url).ask(path);
      await (child.kill() && ended);
    };
    await shard('1', '/api/contacts');
    await shard('1', '/api/contacts/1');
    expect(listsIn(usageReport)).toEqual([
      [jasmine.stringMatching(/^get-api-contacts/), jasmine.stringMatching(/^get-api-contacts/), 'post-api-contacts'],
      ['POST /api/contacts', 'DELETE /api/contacts/{id}', 'GET /api/contacts/count'],
    ]);
    await shard('2', '/api/contacts');
    expect(listsIn(usageReport)[1]).toContain('GET /api/contacts/{id}');
    expect(filesIn(recordings)).toEqual(before);
  });

  it('merges servers that run at once', async () => {
    const usageReport = join(tempFolder(), 'usage.json');
    const servers = [await serve({ openapi, usageReport }), await serve({ openapi, usageReport })];
    for (const [index, { backend, ask }] of servers.entries()) {
      await backend.mock('/api/*', { example: true });
      await ask(['/api/contacts', '/api/contacts/count'][index]);
    }
    expect(existsSync(usageReport)).toBeFalse();
    await Promise.all(servers.map(({ close }) => close()));
    expect(listsIn(usageReport)[1]).toEqual([
      'POST /api/contacts',
      'GET /api/contacts/{id}',
      'DELETE /api/contacts/{id}',
    ]);
  });
});
