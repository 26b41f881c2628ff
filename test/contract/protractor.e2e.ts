import { backend, restService } from 'flowmock/protractor';
import { browser, promise } from 'protractor';
import { describeContract } from './contract';

const hasFlow = browser.controlFlowIsEnabled();

describeContract({
  name: `Protractor with the control flow ${hasFlow ? 'on' : 'off'}`,
  hasFlow,
  backend: () => backend,
  driver: () => browser.driver,
  restService,
  isOwnPromise: (value) => value instanceof (hasFlow ? promise.Promise : Promise),
});
