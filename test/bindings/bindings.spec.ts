// Runs the contract, and tests that must fail, under each runner, with flowmock installed from its tarball.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EXPECTED } from '../contract/failures';
import { chromeOptions } from '../support/chrome';
import { tempFolder } from '../support/clean-up';
import { examplesIn, RUNNERS_PAGE } from '../support/examples';
import { serve } from '../support/http';
import { installPacked } from '../support/packed';
import { ROOT, runNode } from '../support/processes';

const cwd = join(__dirname, 'suite');
const bin = (name) => join(__dirname, 'node_modules/.bin', name);
const MINUTES = 60_000;

/** Each reader gives a runner's report as `[title, messages, attachments]`. */
const fromMocha = ({ tests }) => tests.map(({ title, err }) => [title, err.message ? [err.message] : []]);
const fromCucumber = (features) =>
  features
    .flatMap(({ elements }) => elements)
    .map(({ name, steps }) => [
      name,
      steps.flatMap(
        ({ result }) => result.error_message ?? (['passed', 'skipped'].includes(result.status) ? [] : result.status),
      ),
      steps.flatMap(({ embeddings = [] }) => embeddings.map(({ data }) => Buffer.from(data, 'base64').toString())),
    ]);
const fromPlaywright = ({ suites = [], specs = [] }) => [
  ...specs.map(({ title, tests: [{ results }] }) => [
    title,
    results[0].errors.map(({ message }) => message),
    results[0].attachments
      .filter(({ name }) => name.startsWith('flowmock'))
      .map(({ path }) => readFileSync(path, 'utf8')),
  ]),
  ...suites.flatMap(fromPlaywright),
];

const mocha = (...args) => ({
  args: (out) => [
    join(__dirname, 'node_modules/mocha-12/bin/mocha.js'),
    '--timeout=60000',
    '--reporter=json',
    `--reporter-option=output=${out}/results.json`,
    ...args,
  ],
  read: fromMocha,
});
const protractor = (framework, more) => ({
  args: () => [bin('protractor'), 'protractor.conf.js'],
  read: framework === 'mocha' ? fromMocha : fromCucumber,
  settings: { framework, ...more },
});
const wdio = (framework) => ({
  args: () => [bin('wdio'), 'run', 'wdio.conf.mjs'],
  read: (tests) => tests,
  settings: { framework },
});

const RUNNERS = {
  Mocha: mocha('mocha.mjs'),
  Cucumber: {
    args: (out) => [
      bin('cucumber-js'),
      `${out}/suite.feature`,
      '--require=steps.js',
      `--format=json:${out}/results.json`,
      '--parallel=2',
    ],
    read: fromCucumber,
    sharesServer: true,
  },
  'Protractor with Mocha': protractor('mocha', { hasFlow: true }),
  'Protractor with Cucumber': protractor('cucumber'),
  'WebdriverIO with Mocha': wdio('mocha'),
  'WebdriverIO with Jasmine': { ...wdio('jasmine'), sharesServer: true },
  'WebdriverIO with Cucumber': wdio('cucumber'),
  Playwright: { args: () => [bin('playwright'), 'test'], read: fromPlaywright },
};

async function run({ args, read, settings, sharesServer }, more = {}) {
  const out = tempFolder();
  const server = sharesServer ? (await serve({ app: 'fixtures/app' })).url : undefined;
  const env = { RUN: JSON.stringify({ out, server, chrome: chromeOptions, ...settings, ...more }), FORCE_COLOR: '0' };
  const feature =
    more.feature ?? execFileSync(process.execPath, ['-p', "require('./common').featureText()"], { cwd, env });
  writeFileSync(join(out, 'suite.feature'), feature);
  const { code, output } = await runNode(args(out), { cwd, env });
  if (!existsSync(join(out, 'results.json'))) throw new Error(output);
  const tests = read(JSON.parse(readFileSync(join(out, 'results.json'), 'utf8')));
  const failed = tests.filter(([, messages]) => messages.length > 0);
  return {
    code,
    output,
    out,
    tests,
    failures: Object.fromEntries(failed.map(([title, messages]) => [title, messages.join('\n')])),
  };
}

function expectFailures({ code, failures }, expected) {
  expect(failures).toEqual(
    Object.fromEntries(Object.entries(expected).map(([title, text]) => [title, jasmine.stringMatching(text)])),
  );
  expect(code).not.toBe(0);
}

beforeAll(() => installPacked(__dirname), 5 * MINUTES);

for (const [name, runner] of Object.entries(RUNNERS)) {
  describe(name, () => {
    it(
      'passes the contract',
      async () => {
        const { code, output, tests, failures } = await run(runner);
        expect(failures).toEqual({});
        expect(tests).toHaveSize(20);
        expect(code).withContext(output).toBe(0);
      },
      5 * MINUTES,
    );

    it(
      'fails each test that must, and no other',
      async () => {
        const result = await run(runner, { suite: 'failures', hasFlow: false });
        expectFailures(result, EXPECTED);
        const folder = join(result.out, 'traffic');
        expect(readdirSync(folder)).toHaveSize(2 * Object.keys(EXPECTED).length);
        const saved = readdirSync(folder)
          .filter((file) => file.includes('for-a-reply'))
          .sort()
          .reverse();
        const [, , attached] = result.tests.find(([title]) => title.includes('for a reply'));
        for (const [text, har] of [
          saved.map((file) => readFileSync(join(folder, file), 'utf8')),
          ...(attached ? [attached] : []),
        ]) {
          expect(text).toContain('GET /api/data');
          expect(JSON.parse(har).log.entries.at(-1).request.url).toContain('/api/data');
        }
      },
      5 * MINUTES,
    );
  });
}

for (const framework of ['mocha', 'cucumber']) {
  it(
    `withFlowmock under ${framework} keeps mocks, and is strict, without useFlowmock`,
    async () => {
      const titles = ['sets a mock', 'fails for a miss', 'fails for an unused mock', 'keeps mocks and requests'];
      const feature = `Feature: old\n${titles.map((title) => `Scenario: ${title}\nWhen ${title}\n`).join('')}`;
      const result = await run(protractor(framework), { suite: 'failures', steps: 'without-binding.js', feature });
      expectFailures(result, { 'fails for a miss': '/api/missing', 'fails for an unused mock': '/api/unused' });
      expect(result.tests).toHaveSize(4);
    },
    MINUTES,
  );
}

for (const chai of ['chai', 'chai-4']) {
  it(
    `${chai} asks again in each of its forms`,
    async () => {
      const result = await run({ ...mocha('chai.mjs'), sharesServer: true }, { chai });
      expectFailures(result, {
        'fails for a property': 'my words.*not to be empty.*asked for 50 ms',
        'fails for assert': 'cannot wait',
      });
    },
    MINUTES,
  );
}

it(
  "Mocha's workers get a scope each on one server",
  async () => {
    const parallel = mocha('--parallel', '--jobs=2', 'workers/three.js', 'workers/one.js', 'workers/two.js');
    const { tests, failures } = await run({ ...parallel, sharesServer: true });
    expect(failures).toEqual({});
    expect(tests).toHaveSize(6);
  },
  MINUTES,
);

describe('Playwright alone', () => {
  it(
    'keeps what only it has',
    async () => {
      const devServer = (await serve({ app: 'fixtures/app' })).url;
      expectFailures(await run(RUNNERS.Playwright, { steps: 'playwright-own.js', devServer }), {
        'fails softly': /asked for 50 ms.*It went on/s,
        "fails with Playwright's own expect": /playwright-own\.js:\d+ was never awaited/,
        'fails for a mock that no test would see': 'Use beforeEach',
      });
    },
    5 * MINUTES,
  );

  it(
    'gets declarations that fit its own',
    async () => {
      const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'node16', 'types.mts'];
      expect(await runNode([join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags], { cwd })).toEqual({
        code: 0,
        output: '',
      });
    },
    MINUTES,
  );
});

describe("the manual's spec", () => {
  const files = examplesIn(RUNNERS_PAGE);
  const { binary, args } = chromeOptions;
  const chrome = JSON.stringify(chromeOptions);
  const protractorWith = (settings) =>
    `exports.config = require('flowmock/protractor').withFlowmock({ ${settings}, SELENIUM_PROMISE_MANAGER: false, capabilities: { browserName: 'chrome', chromeOptions: ${chrome} } }, { app: 'dist' });`;
  const SET_UPS = {
    Playwright: [
      ['playwright', 'test', '--config=local.js'],
      `module.exports = require('./playwright.config'); module.exports.use.launchOptions = ${JSON.stringify({ executablePath: binary, args })};`,
    ],
    WebdriverIO: [
      ['wdio', 'run', 'local.js'],
      `exports.config = { ...require('./wdio.conf').config, logLevel: 'error', autoXvfb: false };
      Object.assign(exports.config.capabilities[0], { 'goog:chromeOptions': ${chrome}, 'wdio:chromedriverOptions': { binary: process.env.CHROMEDRIVER_PATH } });`,
    ],
    Mocha: [
      ['protractor', 'local.js'],
      protractorWith("framework: 'mocha', specs: ['mocha/*.js'], mochaOpts: { timeout: 60000 }"),
    ],
    Cucumber: [
      ['protractor', 'local.js'],
      protractorWith(
        "framework: 'custom', frameworkPath: require.resolve('protractor-cucumber-framework'), specs: ['features/*.feature'], cucumberOpts: { require: 'features/*.js' }",
      ),
    ],
  };

  for (const [name, [[command, ...flags], config]] of Object.entries(SET_UPS)) {
    it(
      `passes under ${name}`,
      async () => {
        const withOldChai = Object.entries(files).map(([file, code]) => [
          file,
          code.replace("require('chai')", "require('chai-4')"),
        ]);
        const cwd = tempFolder({ ...Object.fromEntries(withOldChai), 'local.js': config });
        cpSync('fixtures/app', join(cwd, 'dist'), { recursive: true });
        symlinkSync(join(__dirname, 'node_modules'), join(cwd, 'node_modules'));
        const { code, output } = await runNode([bin(command), ...flags], { cwd, env: { FORCE_COLOR: '0' } });
        expect(output).toMatch(/1 pass(ed|ing)/);
        expect(code).withContext(output).toBe(0);
      },
      2 * MINUTES,
    );
  }
});
