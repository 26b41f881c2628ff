import { writeFileSync } from 'node:fs';
import Reporter from '@wdio/reporter';
import { withFlowmock } from 'flowmock/webdriverio';
import common from './common.js';

const { run, app, specOptions, timeout } = common;

class Results extends Reporter {
  tests = [];
  onSuiteEnd({ title, type, tests, hooks }) {
    const messagesOf = (one) => (one.errors ?? []).map(({ message, stack }) => `${message}\n${stack}`);
    if (type === 'scenario') this.tests.push([title, [...tests, ...hooks].flatMap(messagesOf)]);
    else this.tests.push(...tests.map((test) => [test.title, messagesOf(test)]));
    writeFileSync(`${run.out}/results.json`, JSON.stringify(this.tests));
  }
}

export const config = withFlowmock(
  {
    framework: run.framework,
    specs: [run.framework === 'cucumber' ? `${run.out}/suite.feature` : './wdio.mjs'],
    capabilities: [
      {
        browserName: 'chrome',
        'goog:chromeOptions': run.chrome,
        'wdio:chromedriverOptions': { binary: process.env.CHROMEDRIVER_PATH },
      },
    ],
    logLevel: 'error',
    autoXvfb: false,
    reporters: ['spec', Results],
    mochaOpts: { timeout: 60_000 },
    jasmineOpts: { defaultTimeoutInterval: 60_000 },
    cucumberOpts: { import: ['./wdio.mjs'], timeout: 60_000 },
  },
  { ...(run.server ? { server: run.server } : { app }), timeout, ...specOptions },
);
