import { $, browser, expect } from '@wdio/globals';
import { backend, restService } from 'flowmock/webdriverio';
import adapters from '../../contract/adapters.js';
import common from './common.js';

const { run, cucumberWords, describeSuite, jestWords, mochaWords } = common;
const textOf = (css) => $(css).getText();
const RUNNERS = {
  mocha: () => ({ ...mochaWords(), ...jestWords(() => globalThis.expect) }),
  jasmine: adapters.jasmineRunner,
  cucumber: async () => ({ ...cucumberWords(await import('@wdio/cucumber-framework')), ...jestWords(() => expect) }),
};

describeSuite({
  backend: () => backend,
  runner: await RUNNERS[run.framework](),
  page: {
    open: (url) => browser.url(url),
    refresh: () => browser.refresh(),
    click: (css) => $(css).click(),
    run: (script) => browser.executeScript(script, []),
    shows: (css, text) =>
      browser.waitUntil(async () => (await textOf(css)) === text, { timeout: 20_000, interval: 20 }),
    textOf,
  },
  restService,
  lacks: { cucumber: ['groups'] }[run.framework],
});
