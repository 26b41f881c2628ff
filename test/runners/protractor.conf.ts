// The config for runs that the specs in test/ start. RUN holds what each of them changes, as JSON.
import { backend, withFlowmock } from 'flowmock/protractor';
import { chromeOptions } from '../support/chrome';

const { config: own, capabilities, options } = JSON.parse(process.env.RUN ?? '{}');

export const config = withFlowmock(
  {
    capabilities: { browserName: 'chrome', 'goog:chromeOptions': chromeOptions, ...capabilities },
    jasmineNodeOpts: { showColors: false, defaultTimeoutInterval: 280_000 },
    plugins: [{ inline: { onPrepare: () => Object.assign(globalThis, { pluginRan: true }) } }],
    onPrepare() {
      if (own.params?.prepareMock) backend.mock('GET /api/prepared', { body: 'from onPrepare' });
    },
    ...own,
  },
  { timeout: 20_000, ...(options?.server ? {} : { app: '../../fixtures/app' }), ...options },
);
