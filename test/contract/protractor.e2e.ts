import { backend, restService } from 'flowmock/protractor';
import { browser, promise } from 'protractor';
import { jasmineRunner, seleniumPage } from './adapters';
import { describeContract } from './contract';

const hasFlow = browser.controlFlowIsEnabled();

describeContract({
  name: `Protractor with the control flow ${hasFlow ? 'on' : 'off'}`,
  hasFlow,
  backend: () => backend,
  runner: jasmineRunner(),
  page: seleniumPage(() => browser.driver),
  restService,
  isOwnPromise: (value) => value instanceof (hasFlow ? promise.Promise : Promise),
});
