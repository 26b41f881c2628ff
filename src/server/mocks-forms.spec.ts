import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Validator } from '@cfworker/json-schema';
import { tempFolder, writeFiles } from '../../test/support/clean-up';
import { examplesIn } from '../../test/support/examples';
import { clientOf, eventually, messageOf, serve } from '../../test/support/http';
import { CLI, ROOT, runNode, startCli } from '../../test/support/processes';
import { asSpec } from '../../test/support/recording';

const mockOf = (path, body) => JSON.stringify([{ request: path, response: { body } }]);
const serveFile = (name, text, options?) => serve({ mocks: join(tempFolder({ [name]: text }), name), ...options });

describe('a mocks file', () => {
  const FORMS = {
    'a RegExp as its request': [
      'a.json',
      '[{ "request": { "$regexp": "^/API/a", "flags": "i" }, "response": { "json": [1.0] } }]',
      '[1.0]',
    ],
    'comments and trailing commas': [
      'a.json',
      '// a\n[{ "request": "/api/a", /* b */ "response": { "json": ["//,]", 1.0, ], }, },]',
      '["//,]",1.0]',
    ],
    YAML: [
      'a.yml',
      '- request: GET /api/a\n  response:\n    json: { day: 2020-01-01, country: no }',
      '{"day":"2020-01-01","country":"no"}',
    ],
  };
  for (const [form, [name, text, expected]] of Object.entries(FORMS)) {
    it(`loads with ${form}`, async () => expect(await (await serveFile(name, text)).text('/api/a')).toBe(expected));
  }

  it('says that it is empty, and where YAML is wrong', async () => {
    expect(await messageOf(serveFile('a.json', ' \n'))).toMatch(/a\.json is empty$/);
    expect(await messageOf(serveFile('a.yaml', '- request: /a\n  response:\n    status: 1'))).toMatch(
      /a\.yaml:3: .*status must be/,
    );
  });

  it('names the line of a field that stands twice, and of an alias inside its anchor', async () => {
    const { logged } = await serveFile('a.json', `{ "mocks": ${mockOf('/a', 'lost')},\n"mocks": [] }`);
    expect(logged).toEqual([jasmine.stringMatching(/a\.json:2: "mocks" stands twice/)]);
    expect(await messageOf(serveFile('a.yml', '- request: /a\n  response:\n    json: &a\n      self: *a'))).toMatch(
      /a\.yml:4: an alias/,
    );
  });

  it('loads as TypeScript through tsx, and again after an edit', async () => {
    const source = (body) =>
      `const body: string = '${body}';\nexport default (backend: any) => backend.mock('/a', { body });`;
    const cwd = tempFolder({ 'mocks.ts': source('one') });
    if (!process.features.typescript)
      expect((await runNode([CLI, 'serve', '--mocks', 'mocks.ts'], { cwd })).output).toContain('needs tsx or ts-node');
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(join(ROOT, 'node_modules/tsx'), join(cwd, 'node_modules/tsx'));
    const { url, waitFor } = await startCli(['--mocks', 'mocks.ts'], { cwd });
    expect(await clientOf(url).text('/a')).toBe('one');
    writeFiles(cwd, { 'mocks.ts': source('three') });
    await waitFor(/Reloaded/);
    expect(await clientOf(url).text('/a')).toBe('three');
  });

  it('has a JSON Schema that agrees with the server', () => {
    const validator = new Validator(
      JSON.parse(readFileSync(require.resolve('flowmock/mocks.schema.json'), 'utf8')),
      '7',
    );
    const good = [
      JSON.parse(examplesIn('docs/server.md')['mocks.json']),
      JSON.parse(FORMS['a RegExp as its request'][1]),
    ];
    const bad = [
      [{ request: '/a' }],
      [{ request: '/a', response: { stauts: 200 } }],
      { delays: [{ request: '/a', delay: 'soon' }] },
      ...[[], { json: 1, body: '' }, { base64: '?' }, { headers: { 'a b': '' } }].map((response) => [
        { request: '/a', response },
      ]),
      ...['GET a', { url: 'a' }, { $regexp: 'a', flags: 'x' }].map((request) => [{ request, response: {} }]),
    ];
    expect(good.filter((file) => !validator.validate(file).valid)).toEqual([]);
    expect(bad.filter((file) => validator.validate(file).valid)).toEqual([]);
  });
});

it('a mocks folder loads in name order, and follows any change', async () => {
  const mocks = tempFolder({
    '1.json': mockOf('/*', 'first'),
    '2.js': "module.exports = (backend) => backend.mock('/b', { json: require('./data.json') });",
    '3.yaml': '- { request: /c, response: { file: body.json } }',
    'data.json': '{ "b": 1 }',
    'body.json': '{"c":1}',
    'README.md': 'Mocks',
  });
  const { text, logged } = await serve({ mocks });
  expect([await text('/a'), await text('/b'), await text('/c')]).toEqual(['first', '{"b":1}', '{"c":1}']);
  writeFiles(mocks, { '4.json': '[' });
  await eventually(() => logged.some((line) => /4\.json:1: not valid JSON/.test(line)));
  expect(await text('/a')).toBe('first');
  writeFiles(mocks, { '4.json': mockOf('/b', 'new') });
  await eventually(async () => (await text('/b')) === 'new');
});

describe('a preset', () => {
  const FILE = `{ "mocks": ${mockOf('/cart', 'full')}, "presets": { "empty cart": { "mocks": ${mockOf('/cart', 'empty')} }, "slow": {} } }`;

  it('lasts as a mock does, and need not be used', async () => {
    const server = await serveFile('a.json', FILE);
    const { backend, text } = server;
    await asSpec(server, 'one', async () => {
      const used = await backend.usePreset('empty cart');
      await backend.verify();
      expect(await text('/cart')).toBe('empty');
      await used.remove();
      expect(await text('/cart')).toBe('full');
      await backend.usePreset('empty cart');
    });
    expect(await text('/cart')).toBe('full');
  });

  it('lists the known ones for an unknown name', async () => {
    const known = 'no preset named full (known: empty cart, slow)';
    expect(await messageOf((await serveFile('a.json', FILE)).backend.usePreset('full'))).toContain(known);
    expect(await messageOf(serveFile('a.json', FILE, { preset: 'full' }))).toContain(known);
  });

  it('is among the defaults with --preset', async () => {
    const { url } = await startCli(['--mocks', 'a.json', '--preset', 'empty cart'], {
      cwd: tempFolder({ 'a.json': FILE }),
    });
    const { backend, text } = clientOf(url);
    await backend.reset();
    expect(await text('/cart')).toBe('empty');
  });

  it('comes from a module with its functions, and starts its sequences anew in each scope', async () => {
    const { backend, ask } = await serveFile(
      'a.js',
      `module.exports = (backend) => backend.definePreset('shaky', (backend) => {
        backend.mock('/cart/:id', [{ status: 503 }, ({ params }) => ({ body: params.id })]);
      });`,
    );
    expect((await ask('/cart/1')).status).toBe(404);
    for (const scope of [backend, await backend.createScope()]) {
      await scope.usePreset('shaky');
      const page = clientOf(scope.url);
      expect([(await page.ask('/cart/1')).status, await page.text('/cart/2')]).toEqual([503, '2']);
    }
  });

  it('fails at a bad mock, and is in the control API', async () => {
    const { backend, ask, text } = await serve();
    expect(await messageOf(backend.definePreset('bad', (preset) => void preset.mock('/a', { status: 1 })))).toContain(
      'status must be',
    );
    expect(await messageOf(backend.definePreset('outer', () => void backend.mock('/a', {})))).toContain('own argument');
    await backend.reset();
    await ask('/__flowmock/presets', { json: { name: 'a', mocks: JSON.parse(mockOf('/a', 'A')) } });
    await ask('/__flowmock/presets/a/use', { json: {} });
    expect([await text('/a'), (await ask('/__flowmock/presets')).json()]).toEqual([
      'A',
      [{ name: 'a', used: true, default: false }],
    ]);
  });
});
