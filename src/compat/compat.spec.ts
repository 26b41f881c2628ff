import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import connect from 'connect';
import delay from 'flowmock/delay';
import mockRestRequest from 'flowmock/mock-rest-request';
import { afterSpec, tempFolder } from '../../test/support/clean-up';
import { examplesIn } from '../../test/support/examples';
import { clientOf, deadUrl, listen, serve, upstream } from '../../test/support/http';
import { ROOT, startNode } from '../../test/support/processes';

async function chain(...handlers) {
  const app = connect();
  for (const handler of [...handlers, (req, res) => res.end(`next ${req.url}`)]) app.use(handler);
  const client = clientOf((await listen(app)).url);
  afterSpec(() => client.backend.reset());
  return client;
}

describe('a prism middleware with no prism', () => {
  it('warns once', async () => {
    const script = `const server = require('http').createServer((req, res) => require('flowmock/prism/middleware')(req, res, () => res.end()));
      server.listen(0, '127.0.0.1', async () => {
        for (const path of ['/api/a', '/api/b']) await fetch('http://127.0.0.1:' + server.address().port + path);
        process.exit();
      });`;
    const { output } = await startNode(['-e', script]).ended;
    expect(output.match(/has no prism.*loadNpmTasks\('flowmock'\)/g)).toHaveSize(1);
  });
});

const HOSTS = {
  'flowmock/mock-rest-request': () => chain(mockRestRequest()),
  legacyRoutes: () => serve({ legacyRoutes: true }),
};

for (const [name, start] of Object.entries(HOSTS)) {
  describe(`the /mock routes of ${name}`, () => {
    it('store, replace and forget a reply for one method and one raw URL', async () => {
      const { ask, text, backend } = await start();
      const headers = {
        'mock-method': 'put',
        'mock-response': '201',
        'content-type': 'image/png',
        'mock-header-X-A': 'b',
      };
      await ask('/mock/api/a?x=*', { body: 'replaced', headers });
      expect(await text('/mock/api/a?x=*', { body: Buffer.from([0xff]), headers })).toBe('');
      const put = (path) => ask(path, { method: 'PUT' });
      const hit = await put('/api/a?x=*');
      expect([hit.status, [...hit.bytes], hit.headers['content-type'], hit.headers['x-a']]).toEqual([
        201,
        [0xff],
        'image/png',
        'b',
      ]);
      for (const miss of [put('/api/a?x=1'), ask('/api/a?x=*'), ask('/api/a?x=*', { method: 'HEAD' })])
        expect((await miss).status).not.toBe(201);
      await ask('/reset');
      await ask('/reset/api/a?x=*');
      expect((await put('/api/a?x=*')).status).toBe(201);
      await ask('/reset/api/a?x=*', { headers });
      expect([(await put('/api/a?x=*')).status, await backend.requestCount('PUT /api/a')]).toEqual([
        name === 'legacyRoutes' ? 404 : 200,
        4,
      ]);
    });

    it('leave similar paths alone, and refuse bad headers', async () => {
      const { ask, text, backend } = await start();
      await backend.mock('*', { body: 'own' });
      expect([await text('/reset-password'), await text('/mockups', { body: 'x' })]).toEqual(['own', 'own']);
      expect((await ask('/mock/a', { body: 'x', headers: { 'mock-response': 'ok' } })).status).toBe(400);
      await ask('/mock/a', { body: 'untyped' });
      expect(await text('/a')).toBe('untyped');
    });
  });
}

describe('legacyRoutes', () => {
  it('has /delay and /_prism', async () => {
    const { ask, text, backend } = await serve({
      legacyRoutes: true,
      target: (await upstream()).url,
      recordings: tempFolder(),
      mode: 'record',
    });
    expect((await ask('/delay/1/api/a?b')).json().url).toBe('/api/a?b');
    await ask('/_prism/setmode/default/mock', { method: 'POST' });
    const mock = { requestUrl: '/api/a?b', contentType: 'text/plain', statusCode: 200, data: 'override' };
    await ask('/_prism/override/default/create', { json: { mock } });
    expect([await backend.getMode(), await text('/api/a?b')]).toEqual(['mock', 'override']);
    const slow = ask('/delay/600000/api/slow');
    expect((await backend.lastRequest('/api/slow')).state).toBe('pending');
    await backend.reset();
    await slow;
  });

  it('is off by default', async () => {
    expect((await (await serve()).ask('/mock/a', { body: 'x' })).status).toBe(404);
  });
});

describe('flowmock/delay', () => {
  afterEach(() => delay.clearRules());

  it('describes valid rules, once each, and refuses others', () => {
    const rules = [
      delay.defaultRule,
      delay.defaultRule,
      { url: '/a', delay: 5 },
      { url: '/a', delay: '$1' },
      { url: '(', delay: 1 },
      undefined,
    ];
    const described = '"^/delay/([0-9]+)/(.*)$" by: $1 ms to: /$2';
    expect(rules.map(delay.registerRule)).toEqual([described, described, '"/a" by: 5 ms', false, false, false]);
    expect(delay.getRules()).toHaveSize(2);
  });

  it('rewrites and logs, and a chain of drop-ins captures once', async () => {
    const lines = [];
    delay.setLogger({ ok: (line) => lines.push(line), error: (line) => lines.push(line) });
    delay.registerRule({ url: '/wait-(\\w+)', delay: '$1', rewrite: '' });
    const { text, backend } = await chain(delay.delayRequest, mockRestRequest());
    expect([await text('/7/wait-2/b', { body: 'x' }), await text('/wait-x')]).toEqual(['next /7/b', 'next /wait-x']);
    expect(lines).toEqual([
      'Will proxy to "/7/b" after 2 ms.',
      'Proxying to "/7/b" after 2 ms.',
      'Could not parse the delay "$1" from URL: "/wait-x"',
    ]);
    expect((await backend.requests()).map(({ url }) => url)).toEqual(['/7/b', '/wait-x']);
  });
});

describe('under Grunt', () => {
  function grunt(gruntfile, tasks) {
    const cwd = tempFolder({ 'Gruntfile.js': gruntfile });
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules/flowmock'));
    symlinkSync(join(ROOT, 'node_modules/grunt-contrib-connect'), join(cwd, 'node_modules/grunt-contrib-connect'));
    symlinkSync(join(ROOT, 'node_modules/grunt'), join(cwd, 'node_modules/grunt'));
    return { ...startNode(['node_modules/grunt/bin/grunt', '--no-color', ...tasks], { cwd }), cwd };
  }

  it("runs the manual's Gruntfile with all three drop-ins", async () => {
    const real = await upstream();
    const gruntfile = examplesIn('docs/migrate-connect-prism.md')
      ['Gruntfile.js'].replace('8090', real.port)
      .replace('9000', new URL(await deadUrl()).port);
    const { waitFor, cwd, output } = grunt(gruntfile, [
      'configureDelayRules',
      'prism:api:record',
      'connect:server:keepalive',
    ]);
    const { text, backend } = clientOf((await waitFor(/web server on (http\S+)/))[1]);
    await text('/mock/api/mocked', { body: 'mock' });
    expect([await text('/delay/1/api/mocked'), await text('/api/real'), await text('/_prism/getmode/api')]).toEqual([
      'mock',
      jasmine.stringContaining('/api/real'),
      'record',
    ]);
    expect([readdirSync(join(cwd, 'mocks/api')).length, await backend.requestCount()]).toEqual([1, 2]);
    expect(output()).toContain('Delay rule created for: ["^/delay/([0-9]+)/(.*)$" by: $1 ms to: /$2].');
  });

  const options = { host: 'localhost', context: '/api' };
  const targets = { options, a: {}, b: { options: { mode: 'mock', name: 'ignored' } } };
  const TASKS = [
    ['prism:any:mock', { options }, 'created default:mock'],
    ['prism', targets, 'created a:proxy,b:mock'],
    ['prism:b', targets, 'created b:mock'],
    ['prism::record', targets, 'created a:record,b:record'],
    ['prism:undefined:undefined', targets, 'created a:proxy,b:mock'],
    ['prism', { options, default: {} }, "Cannot use reserved target name 'default'"],
    ['prism', undefined, 'No prism configuration found.'],
  ];
  for (const [task, prism, expected] of TASKS) {
    it(`${task} gives: ${expected}`, async () => {
      const gruntfile = `module.exports = (grunt) => {
        grunt.initConfig(${JSON.stringify({ prism })});
        grunt.loadNpmTasks('flowmock');
        grunt.registerTask('show', () => console.log('created ' + require('flowmock/prism').manager.prisms().map(({ config }) => config.name + ':' + config.mode)));
      };`;
      expect(await grunt(gruntfile, [task, 'show']).ended).toEqual({
        code: 0,
        output: jasmine.stringContaining(`${expected}\n`),
      });
    });
  }
});
