import { connect, restService } from 'flowmock';
import { useFlowmock } from 'flowmock/jasmine';
import { startServer } from 'flowmock/server';
import { openBrowser } from '../support/selenium';
import { jasmineRunner, seleniumPage } from './adapters';
import { describeContract } from './contract';

let server;
let driver;
let backend;

beforeAll(async () => {
  const browserUrl = process.env.BROWSER_URL;
  server = await startServer({ app: 'fixtures/app', browserUrl });
  driver = await openBrowser();
  backend = connect(server.url, { driver, browserUrl, timeout: 20_000 });
});

afterAll(async () => {
  await driver.quit();
  await server.close();
});

useFlowmock(() => backend);

describeContract({
  name: 'selenium-webdriver 4',
  hasFlow: false,
  backend: () => backend,
  runner: jasmineRunner(),
  page: seleniumPage(() => driver),
  restService: (url) => restService(url, { driver }),
  isOwnPromise: (value) => value instanceof Promise,
});
