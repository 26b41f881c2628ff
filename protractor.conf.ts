import { withFlowmock } from 'flowmock/protractor';
import { chromeOptions } from './test/support/chrome';

export const config = withFlowmock(
  {
    specs: ['e2e/*.e2e.ts'],
    capabilities: { browserName: 'chrome', 'goog:chromeOptions': chromeOptions },
  },
  { app: 'fixtures/app', interceptHosts: ['stats.example.test'] },
);
