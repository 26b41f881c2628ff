// Set-ups that projects have, as against the one that the examples use.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import send from 'send';
import { chromeFlags } from './support/chrome';
import { tempFolder } from './support/clean-up';
import { listen, serve } from './support/http';
import { expectSuccess, ROOT, runNode, runSpecs, start } from './support/processes';

/** Serves the app, and answers its API itself. */
const devServer = () =>
  listen((req, res) => {
    if (req.url.startsWith('/api/')) res.end('{"items":1}');
    else send(req, /\.\w+$/.exec(req.url) ? req.url : '/index.html', { root: 'fixtures/app' }).pipe(res);
  });

function project(files) {
  const cwd = tempFolder(files);
  mkdirSync(join(cwd, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(cwd, 'node_modules/flowmock'));
  return cwd;
}

describe('a baseUrl', () => {
  const run = (config, options) =>
    runSpecs(['base-url.e2e.ts'], { config: { SELENIUM_PROMISE_MANAGER: false, ...config }, options });
  const LED = {
    'on the origin of app': [(url) => [{ baseUrl: `${url}/shop/` }, { app: url }], '/shop/'],
    'under another name for loopback, with a proxy': [
      (url) => [
        { baseUrl: url.replace('127.0.0.1', 'localhost') },
        { app: url, interceptHosts: ['stats.example.test'] },
      ],
      '',
    ],
    'that app follows': [(url) => [{ baseUrl: `${url}/` }, { app: true }], '/'],
    'that onPrepare sets': [(url) => [{ params: { baseUrl: `${url}/a` } }, { app: url }], '/a'],
    "on the origin of a running server's app": [
      async (url) => [{ baseUrl: `${url}/` }, { server: (await serve({ app: url })).url }],
      '/',
    ],
    'that is absent': [(url) => [{}, { app: `${url}/` }], ''],
  };
  for (const [name, [setUp, path]] of Object.entries(LED)) {
    it(`${name} goes through flowmock`, async () => {
      const result = await run(...(await setUp((await devServer()).url)));
      expectSuccess(result);
      expect(result.output).toContain(`baseUrl is [<flowmock>${path}]`);
      expect(result.output).not.toContain('flowmock: ');
    });
  }

  const WARNED = {
    'with no app': [(url) => [{ baseUrl: url }, { app: null }], /past the mocks\. Set app: 'http:/],
    'beside an app folder, with a proxy': [
      (url) => [{ baseUrl: url }, { interceptHosts: ['a.test'] }],
      /past the mocks\. Remove baseUrl/,
    ],
    'on another port than app': [
      (url) => [{ baseUrl: url }, { app: 'http://127.0.0.1:1' }],
      /Give app, which is http:\/\/127.0.0.1:1, the same origin/,
    ],
    'that a spec leaves': [
      (url) => [{ params: { page: `${url}/checkout` } }, { app: url }],
      /a spec opens http:\S+ itself, past the mocks/,
    ],
    'whose page calls a host that is not intercepted': [
      (url) => [{ baseUrl: url }, { app: null, interceptHosts: ['a.test'] }],
      /called http:\S+\/api\/cart without passing flowmock, so GET \/api\/cart .* Add '127.0.0.1:\d+' to interceptHosts/,
    ],
  };
  for (const [name, [setUp, warning]] of Object.entries(WARNED)) {
    it(`${name} gets a warning`, async () => {
      expect((await run(...setUp((await devServer()).url))).output).toMatch(warning);
    });
  }
});

describe('Protractor', () => {
  it('warns of an API on another host that no mock waits for', async () => {
    const config = { SELENIUM_PROMISE_MANAGER: false, params: { api: `${(await devServer()).url}/api/cart` } };
    const { output } = await runSpecs(['elsewhere.e2e.ts'], {
      config,
      options: { app: tempFolder({ 'index.html': '' }) },
    });
    expect(output).toMatch(/called http:\S+\/api\/cart without passing flowmock, so no mock and no assertion saw it/);
  });

  it('waits for all that is not held', async () => {
    const slow = await listen((_req, res) =>
      setTimeout(() => res.setHeader('access-control-allow-origin', '*').end('elsewhere'), 1500),
    );
    const config = { SELENIUM_PROMISE_MANAGER: false, allScriptsTimeout: 8000, params: { slowUrl: slow.url } };
    expectSuccess(await runSpecs(['holds.e2e.ts'], { config }));
  });

  it("ends a describe's mocks with it after clearReporters()", async () => {
    const { output } = await runSpecs(['describes.e2e.ts'], { config: { params: { clearReporters: true } } });
    expect(output).toMatch(/passed: a describe has.*passed: the next has not/s);
  });

  it('takes CHROMEDRIVER_PATH over a driver that webdriver-manager once downloaded', async () => {
    const cwd = project({
      'conf.js': `const { Config } = require(${JSON.stringify(require.resolve('webdriver-manager/built/lib/config'))});
        Config.getSeleniumDir = () => __dirname;
        exports.config = require('flowmock/protractor').withFlowmock({ directConnect: true, capabilities: { browserName: 'chrome' }, specs: ['a.js'] });`,
      'update-config.json': '{ "chrome": { "last": "old-driver" } }',
      'a.js': "it('runs', () => expect(browser.driver.getTitle()).toBe(''));",
    });
    expectSuccess(
      await runNode([join(ROOT, 'node_modules/protractor/bin/protractor'), 'conf.js', ...chromeFlags], { cwd }),
    );
  });
});

describe('a current Jasmine', () => {
  const jasmineIn = (cwd, ...args) => runNode([join(ROOT, 'node_modules/jasmine/bin/jasmine.js'), ...args], { cwd });
  const setUp = (backend) => `require('flowmock/jasmine').useFlowmock(globalThis.backend = ${backend});`;
  const ownScope = (url) => setUp(`require('flowmock').connect('${url}', { timeout: 200 }).createScope()`);
  const specs = (name) => `describe('${name}', () => {
    for (const inner of ['a', 'b']) describe(inner, () => {
      beforeAll(() => backend.mock('/' + inner, {}));
      it('has its own mocks', async () => {
        const statuses = await Promise.all(['a', 'b'].map(async (path) => (await fetch(backend.url + '/' + path)).status));
        expect(statuses).toEqual(inner === 'a' ? [200, 404] : [404, 200]);
        await expect(backend.requestCount()).toBe(2);
      });
    });
    it('fails', () => { fetch(backend.url + '/stray'); backend.mock('/a', { status: 1 }); });
  });`;
  const PLACES = {
    'a helper': (name) => specs(name),
    'the top of each file': (name, url) => ownScope(url) + specs(name),
    'a describe': (name, url) => `describe('outer ${name}', () => { ${ownScope(url)} ${specs(name)} });`,
  };
  for (const [place, file] of Object.entries(PLACES)) {
    it(`runs in parallel with useFlowmock in ${place}`, async () => {
      const { url } = await serve();
      const names = ['one', 'two', 'three'];
      const cwd = project({
        'helper.js': place === 'a helper' ? ownScope(url) : '',
        ...Object.fromEntries(names.map((name) => [`${name}.spec.js`, file(name, url)])),
      });
      const { output } = await jasmineIn(cwd, '--parallel=2', '--helper=helper.js', '*.spec.js');
      expect(output).toContain('9 specs, 3 failures');
      expect(output.match(/\d\) .* fails\n {2}Message:\n.*status must be/g)).toHaveSize(3);
    });
  }

  it('gives each parallel worker a scope on a server that they share', async () => {
    const { url } = await serve();
    const spec = (name) => `it('${name}', async () => {
      await backend.mock('/name', { body: '${name}' });
      require('fs').writeFileSync('${name}', '');
      while (!['one', 'two'].every((file) => require('fs').existsSync(file))) await backend.requests();
      expect(await (await fetch(backend.url + '/name')).text()).toBe('${name}');
    }, 60000);`;
    const cwd = project({
      'helper.js': setUp(`require('flowmock').connect('${url}')`),
      'one.spec.js': spec('one'),
      'two.spec.js': spec('two'),
    });
    expectSuccess(await jasmineIn(cwd, '--parallel=2', '--helper=helper.js', '*.spec.js'));
  });

  it('gives one error, and stops, under stopSpecOnExpectationFailure', async () => {
    const cwd = project({
      'jasmine.json': '{ "env": { "stopSpecOnExpectationFailure": true } }',
      'a.spec.js': `${ownScope((await serve()).url)}
        it('awaits', async () => { await expect(backend.requestCount()).toBe(1); console.log('went on'); });
        it('does not await', () => { expect(backend.requestCount()).toBe(2); });`,
    });
    const { output } = await jasmineIn(cwd, '--config=jasmine.json', 'a.spec.js');
    expect(output.match(/Message:\n.*/g).sort()).toEqual([expectedToBe(1), expectedToBe(2)]);
    expect(output).not.toContain('went on');
  });

  const expectedToBe = (count) => jasmine.stringContaining(`Expected 0 to be ${count}`);
});

describe('an old Node', () => {
  it('is told by every entry point which one it needs', async () => {
    const cwd = project({ 'old.js': "Object.defineProperty(process.versions, 'node', { value: '18.20.0' });" });
    const entries = Object.keys(require('../package.json').exports)
      .filter((name) => !name.endsWith('.json') && !name.endsWith('.js'))
      .flatMap((name) =>
        name.includes('*')
          ? ['prism-utils', 'response-delay', 'mock-filename-generator'].map((one) => name.replace('*', one))
          : name,
      );
    const commands = [
      ...entries.map((name) => ['-e', `require('flowmock${name.slice(1)}')`]),
      [join(ROOT, 'dist/cli/main.js')],
      [join(ROOT, 'tasks/flowmock.js')],
    ];
    for (const args of commands) {
      const { output } = await start(process.execPath, ['-r', './old.js', ...args], { cwd }).ended;
      expect(output)
        .withContext(args.join(' '))
        .toContain('flowmock needs Node 20.18 or later, but this is Node 18.20.0');
    }
  });
});
