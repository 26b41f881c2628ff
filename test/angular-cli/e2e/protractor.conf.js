// The settings that `ng new` gives. Each run adds a `withFlowmock` from docs/angular-cli.md below them.
const { join } = require('node:path');
const { SpecReporter, StacktraceOption } = require('jasmine-spec-reporter');

exports.config = {
  allScriptsTimeout: 11000,
  specs: ['./src/**/*.e2e-spec.ts'],
  capabilities: { browserName: 'chrome' },
  directConnect: true,
  SELENIUM_PROMISE_MANAGER: false,
  baseUrl: 'http://localhost:4200/',
  framework: 'jasmine',
  jasmineNodeOpts: { showColors: true, defaultTimeoutInterval: 30000, print() {} },
  onPrepare() {
    require('ts-node').register({ project: join(__dirname, 'tsconfig.json') });
    jasmine.getEnv().addReporter(new SpecReporter({ spec: { displayStacktrace: StacktraceOption.PRETTY } }));
  },
};
