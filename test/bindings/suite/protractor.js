const chai = require('chai-4').use(require('flowmock/chai')).use(require('chai-as-promised'));
const { backend, restService } = require('flowmock/protractor');
const { browser, promise } = require('protractor');
const { seleniumPage } = require('../../contract/adapters');
const { run, chaiWords, cucumberWords, describeSuite, mochaWords } = require('./common');

const isMocha = run.framework === 'mocha';
if (!isMocha) require('flowmock/cucumber').useFlowmock(backend);

describeSuite({
  hasFlow: run.hasFlow,
  backend: () => backend,
  runner: { ...(isMocha ? mochaWords() : cucumberWords(require('@cucumber/cucumber'))), ...chaiWords(chai) },
  page: seleniumPage(() => browser.driver),
  restService,
  isOwnPromise: (value) => value instanceof (run.hasFlow ? promise.Promise : Promise),
  lacks: isMocha ? [] : ['groups'],
});
