// Runs docs/angular-cli.md and the specs in e2e/ through the real `ng e2e`, with flowmock installed from its tarball.
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { chromeOptions } from '../support/chrome';
import { tempFolder, writeFiles } from '../support/clean-up';
import { ANGULAR_PAGE, blocksIn, examplesIn } from '../support/examples';
import { deadUrl, upstream } from '../support/http';
import { installPacked } from '../support/packed';
import { runNode } from '../support/processes';

const CONFIG = 'e2e/protractor.conf.js';
const ENVIRONMENT = 'src/environments/environment.ts';
const MANUAL_SPEC = 'e2e/src/cart.e2e-spec.ts';
const PROXY = 'proxy.conf.json';
const PROJECT = ['angular.json', 'package.json', 'proxy.conf.json', 'tsconfig.json', 'tsconfig.app.json', 'e2e', 'src'];

const examples = examplesIn(ANGULAR_PAGE);
const [plain, intercepting, anyPort, recording, ...otherConfigs] = blocksIn(ANGULAR_PAGE)
  .filter(({ name }) => name === CONFIG)
  .map(({ code }) => code);

const MOCKED = ['cart', 'mocks', 'holds', 'idle'];
const UNMOCKED_CALLS = ['GET /api/contacts', 'POST /api/contacts', 'GET /api/contacts'];

const fixture = (name) => readFileSync(join(__dirname, name), 'utf8');
const callsTo = ({ seen }) => seen.map(({ method, url }) => `${method} ${url}`);

function contactsBackend() {
  const names = ['Ada'];
  return upstream(({ method, body }, res) => {
    if (method === 'POST') names.push(JSON.parse(body).name);
    res.setHeader('content-type', 'application/json').end(JSON.stringify(names));
  });
}

/** A copy of the project with these lines at the end of its config, and free ports in place of the manual's. */
async function project(backend, lines, files = {}) {
  const cwd = tempFolder();
  for (const name of PROJECT) cpSync(join(__dirname, name), join(cwd, name), { recursive: true });
  symlinkSync(join(__dirname, 'node_modules'), join(cwd, 'node_modules'));
  const { port } = new URL(await deadUrl());
  const ports = { 4200: port, 8080: backend.port };
  const withPorts = (text) => text.replace(/(?<=localhost:)(4200|8080)/g, (fixed) => ports[fixed]);
  const all = { [MANUAL_SPEC]: examples[MANUAL_SPEC], [PROXY]: examples[PROXY], ...files };
  writeFiles(cwd, {
    ...Object.fromEntries(Object.entries(all).map(([name, text]) => [name, withPorts(text)])),
    [CONFIG]: fixture(CONFIG) + withPorts(lines),
    'e2e/headless.conf.js': `exports.config = require('./protractor.conf').config;
      exports.config.capabilities.chromeOptions = ${JSON.stringify(chromeOptions)};`,
  });

  async function expectToPass(names, env = {}) {
    const specs = names.map((name) => `src/${name}.e2e-spec.ts`);
    const count = specs.flatMap((spec) => readFileSync(join(cwd, 'e2e', spec), 'utf8').match(/^ *it\(/gm)).length;
    const args = [
      ...['node_modules/@angular/cli/bin/ng', 'e2e', '--webdriver-update=false', `--port=${port}`],
      '--protractor-config=e2e/headless.conf.js',
      ...specs.map((spec) => `--specs=${spec}`),
    ];
    const flags = { NODE_OPTIONS: '--openssl-legacy-provider', NG_CLI_ANALYTICS: 'false' };
    const { code, output } = await runNode(args, { cwd, env: { ...flags, ...env } });
    const passed = /Executed (\d+) of \1 specs?\S* SUCCESS/.exec(output)?.[1];
    expect({ code, passed: Number(passed), warned: output.includes('flowmock:') })
      .withContext(output)
      .toEqual({ code: 0, passed: count, warned: false });
  }
  return { cwd, expectToPass };
}

describe('an Angular CLI project', () => {
  beforeAll(() => installPacked(__dirname));

  it('runs every example of its page', () => {
    expect(Object.keys(examples)).toEqual([CONFIG, MANUAL_SPEC, PROXY, ENVIRONMENT]);
    expect(otherConfigs).toEqual([]);
  });

  it("compiles flowmock's declarations with its own TypeScript", async () => {
    const { cwd } = await project(await contactsBackend(), plain);
    const result = await runNode(['node_modules/typescript/bin/tsc', '--project', 'e2e', '--noEmit'], { cwd });
    expect(result).toEqual({ code: 0, output: '' });
  });

  describe('with a relative API', () => {
    it('runs on mocks, and leaves the backend alone', async () => {
      const backend = await contactsBackend();
      await (await project(backend, plain)).expectToPass(MOCKED);
      expect(callsTo(backend)).toEqual([]);
    });

    it('records through proxy.conf.json, and replays with the backend off', async () => {
      const backend = await contactsBackend();
      const { cwd, expectToPass } = await project(backend, recording);
      await expectToPass(['recorded'], { RECORD: '1' });
      expect(callsTo(backend)).toEqual(UNMOCKED_CALLS);
      expect(readdirSync(join(cwd, 'e2e/recordings')).length).toBe(4);
      backend.close();
      await expectToPass(['recorded']);
    });

    it('runs under a base path, on the port that ng e2e was given', async () => {
      const backend = await contactsBackend();
      const workspace = JSON.parse(fixture('angular.json'));
      workspace.projects.shop.architect.build.options.baseHref = '/shop/';
      const { expectToPass } = await project(backend, anyPort, {
        'angular.json': JSON.stringify(workspace),
        'e2e/src/base.e2e-spec.ts': `import { browser } from 'protractor';
          it('stays under the base path', async () => {
            await browser.get('cart');
            expect(await browser.getCurrentUrl()).toMatch('/shop/cart$');
          });`,
      });
      await expectToPass(['base', 'cart', 'mocks']);
      expect(callsTo(backend)).toEqual([]);
    });
  });

  describe('with an absolute apiUrl', () => {
    it('records only what no mock answers, and replays it with the backend off', async () => {
      const backend = await contactsBackend();
      const options = recording.match(/^ {2}(recordings|mode):.*\n/gm).join('');
      // No proxy, so that only the address in the app can lead to the backend.
      const files = { [ENVIRONMENT]: examples[ENVIRONMENT], [PROXY]: '{}' };
      const { cwd, expectToPass } = await project(backend, intercepting.replace(/^}\);/m, `${options}$&`), files);
      await expectToPass([...MOCKED, 'recorded'], { RECORD: '1' });
      expect(callsTo(backend)).toEqual(UNMOCKED_CALLS);
      expect(readdirSync(join(cwd, 'e2e/recordings')).length).toBe(4);
      backend.close();
      await expectToPass(['recorded']);
    });
  });
});
