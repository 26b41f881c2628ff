// The config for runs that the specs in test/ start. RUN holds what each of them changes, as JSON.
import { backend, withFlowmock } from 'flowmock/protractor';
import { chromeOptions } from '../support/chrome';

const { config: own, capabilities, options } = JSON.parse(process.env.RUN ?? '{}');

export const config = withFlowmock(
  {
    capabilities: { browserName: 'chrome', 'goog:chromeOptions': chromeOptions, ...capabilities },
    jasmineNodeOpts: { showColors: false, defaultTimeoutInterval: Number(process.env.CLICKS) * 1000 || 90_000 },
    plugins: [{ inline: { onPrepare: () => Object.assign(globalThis, { pluginRan: true }) } }],
    onPrepare() {
      if (own.params?.clearReporters) {
        jasmine.getEnv().clearReporters();
        jasmine.getEnv().addReporter({ specDone: ({ fullName, status }) => console.log(`${status}: ${fullName}`) });
      }
      if (own.params?.baseUrl) browser.baseUrl = own.params.baseUrl;
      if (own.params?.prepareMock) backend.mock('GET /api/prepared', { body: 'from onPrepare' });
    },
    ...own,
  },
  {
    timeout: 20_000,
    ...options,
    app: options?.server || options?.app === null ? undefined : (options?.app ?? '../../fixtures/app'),
  },
);
