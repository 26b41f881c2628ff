const { backend, withFlowmock } = require('flowmock/protractor');
const { run, app, specOptions, timeout } = require('./common');

const steps = run.steps ?? 'protractor.js';
const FRAMEWORKS = {
  mocha: {
    framework: 'mocha',
    specs: [steps],
    mochaOpts: { timeout: 60_000, reporter: 'json', reporterOption: { output: `${run.out}/results.json` } },
    onPrepare: () => void (run.steps || require('flowmock/mocha').useFlowmock(backend)),
  },
  cucumber: {
    framework: 'custom',
    frameworkPath: require.resolve('protractor-cucumber-framework'),
    specs: [`${run.out}/suite.feature`],
    cucumberOpts: { require: [steps], format: [`json:${run.out}/results.json`] },
  },
};

exports.config = withFlowmock(
  {
    ...FRAMEWORKS[run.framework],
    SELENIUM_PROMISE_MANAGER: Boolean(run.hasFlow),
    capabilities: { browserName: 'chrome', chromeOptions: run.chrome },
  },
  { app, timeout, ...specOptions },
);
