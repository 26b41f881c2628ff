const { chromeOptions } = require('../../test/support/chrome.ts');

const config = {
  specs: ['short.cjs'],
  directConnect: true,
  chromeDriver: process.env.CHROMEDRIVER_PATH,
  capabilities: {
    browserName: 'chrome',
    chromeOptions: { ...chromeOptions, args: [...chromeOptions.args, '--disable-back-forward-cache'] },
  },
  baseUrl: process.env.BARE_URL,
};

exports.config = config.baseUrl
  ? config
  : require('../../dist/runners/protractor').withFlowmock(config, { app: '../../fixtures/app' });
