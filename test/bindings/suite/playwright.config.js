const { run, app, specOptions, timeout } = require('./common');

module.exports = {
  testMatch: run.steps ?? 'playwright.js',
  outputDir: `${run.out}/output`,
  fullyParallel: true,
  workers: 2,
  timeout: 60_000,
  reporter: [['json', { outputFile: `${run.out}/results.json` }]],
  use: {
    launchOptions: { executablePath: run.chrome.binary, args: run.chrome.args },
    flowmock: { ...(run.server ? { server: run.server } : { app }), timeout, ...specOptions },
  },
};
