// A browser and a backend from connect(), for Mocha and Cucumber on their own.
const { connect, restService } = require('flowmock');
const { startServer } = require('flowmock/server');
const { Builder } = require('selenium-webdriver');
const { Options, ServiceBuilder } = require('selenium-webdriver/chrome');
const { seleniumPage } = require('../../contract/adapters');
const { run, app, timeout } = require('./common');

let server;
let driver;
let backend;

async function start() {
  const options = new Options()
    .setChromeBinaryPath(run.chrome.binary)
    .addArguments(...run.chrome.args, '--disable-back-forward-cache');
  const service = new ServiceBuilder(process.env.CHROMEDRIVER_PATH);
  driver = await new Builder().forBrowser('chrome').setChromeOptions(options).setChromeService(service).build();
  server = run.server ? undefined : await startServer({ app });
  backend = connect(run.server ?? server.url, { driver, timeout });
}

async function stop() {
  await driver.quit();
  await server?.close();
}

const setting = {
  backend: () => backend,
  page: seleniumPage(() => driver),
  restService: (url) => restService(url, { driver }),
};

module.exports = { start, stop, setting };
