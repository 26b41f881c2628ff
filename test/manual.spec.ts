// Runs the manual's examples as a reader would paste them. The Gruntfile runs in src/compat.
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { chromeFlags, chromeOptions } from './support/chrome';
import { tempFolder, writeFiles } from './support/clean-up';
import { ANGULAR_PAGE, blocksIn, examplesIn, PAGES, RUNNERS_PAGE } from './support/examples';
import { clientOf, deadUrl, eventually } from './support/http';
import { expectSuccess, ROOT, runNode, start, startCli, startNode } from './support/processes';

describe('the manual', () => {
  const files = examplesIn(...PAGES.filter((page) => page !== ANGULAR_PAGE));
  const runner = (script, ...args) => runNode(['--require', 'tsx/cjs', script, ...args], { cwd });
  let cwd;

  beforeAll(() => {
    cwd = tempFolder(files);
    cpSync('fixtures/app', join(cwd, 'dist'), { recursive: true });
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules/flowmock'));
    for (const name of ['tsx', 'protractor', 'jasmine', 'selenium-webdriver', 'express']) {
      symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
    }
  });

  it('has no example that is not run', () => {
    const RUN =
      /^(e2e\/.*\.e2e\.ts|protractor(\.stats)?\.conf\.ts|spec\/checkout\.spec\.ts|mocks\.js(on)?|dev-server\.mjs|flowmock\.config\.js|Gruntfile\.js|recordings\/.*)$/;
    const RUN_BY_NG =
      /^(e2e\/(protractor\.conf\.js|src\/cart\.e2e-spec\.ts)|proxy\.conf\.json|src\/environments\/environment\.ts)$/;
    const code = PAGES.flatMap(blocksIn).filter(({ language }) => !['sh', 'text'].includes(language));
    const ELSEWHERE = {
      'docs/sockets.md': /^socket-io\.js$/,
      [ANGULAR_PAGE]: RUN_BY_NG,
      [RUNNERS_PAGE]: /^(playwright|wdio|mocha|features)\b/,
    };
    expect(code.filter(({ page, name }) => !(ELSEWHERE[page] ?? RUN).test(name))).toEqual([]);
  });

  it('has no link that leads nowhere', () => {
    const anchorsIn = (page) =>
      (readFileSync(page, 'utf8').match(/^#+ .*/gm) ?? []).map((title) =>
        title
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-')
          .toLowerCase(),
      );
    const broken = PAGES.flatMap((page) =>
      [...readFileSync(page, 'utf8').matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return existsSync(target) && (!anchor || anchorsIn(target).includes(anchor)) ? [] : `${page} ${link}`;
      }),
    );
    expect(broken).toEqual([]);
  });

  for (const config of ['protractor.conf.ts', 'protractor.stats.conf.ts']) {
    it(`has specs that pass under ${config}`, async () => {
      expectSuccess(await runner('node_modules/protractor/bin/protractor', config, ...chromeFlags));
    });
  }

  it('has a spec that passes under selenium-webdriver 4', async () => {
    const name = 'spec/checkout.spec.ts';
    const { binary, args } = chromeOptions;
    const flags = `addArguments(...${JSON.stringify(args)}).setChromeBinaryPath(${JSON.stringify(binary)})`;
    const service = 'setChromeService(new ServiceBuilder(process.env.CHROMEDRIVER_PATH))';
    writeFiles(cwd, {
      [name]: files[name]
        .replace("addArguments('--headless')", flags)
        .replace('{ Options }', '{ Options, ServiceBuilder }')
        .replace('build()', `${service}.build()`),
    });
    expectSuccess(await runner('node_modules/jasmine/bin/jasmine.js', name));
  });

  for (const mocks of ['mocks.json', 'mocks.js']) {
    it(`has a ${mocks} and a recording that serve`, async () => {
      const { text } = clientOf((await startCli(['--mocks', mocks, '--recordings', 'recordings'], { cwd })).url);
      expect([await text('/api/cart'), await text('/api/contacts')]).toEqual(['{"items":2}', '[]']);
    });
  }

  it('has a config with two upstreams', async () => {
    const { backend } = clientOf((await startCli(['--config', 'flowmock.config.js'], { cwd })).url);
    expect([await backend.getMode('shop'), await backend.getMode('users')]).toEqual(['mock', 'mock']);
  });

  it('has a dev server with the middleware', async () => {
    const url = await deadUrl();
    writeFiles(cwd, { 'dev-server.mjs': files['dev-server.mjs'].replace('9000', new URL(url).port) });
    startNode(['dev-server.mjs'], { cwd });
    const { text } = clientOf(url);
    expect(await eventually(() => text('/').catch(() => ''))).toContain('Corner Shop');
    expect(await text('/api/cart')).toBe('{"items":2}');
  });

  for (const { page, code } of PAGES.flatMap(blocksIn).filter(({ name }) => name === 'curl')) {
    it(`has curl commands in ${page} that work`, async () => {
      const { url } = await startCli(['--legacy-routes', '--mocks', 'mocks.json'], { cwd });
      const result = await start('bash', ['-ec', code.replaceAll('http://127.0.0.1:9000', url)]).ended;
      expect(result).toEqual({ code: 0, output: jasmine.stringContaining('{"items":2}') });
    });
  }
});
