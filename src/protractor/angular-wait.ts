import { setTimeout } from 'node:timers/promises';
import type { Control } from '../client/control';
import type { CommandHook } from '../client/driver';
import { waitForAngularScript } from './internals';

const POLL_INTERVAL = 10;

const COUNT_PENDING_CALLS = `
  var root = document.querySelector(arguments[0] || '[ng-app], [data-ng-app]') || document.body;
  var injector = window.__TESTABILITY__NG1_APP_ROOT_INJECTOR__ || (window.angular && angular.element(root).injector());
  return injector ? injector.get('$http').pendingRequests.length : 0;`;

/**
 * Protractor waits for all `$http` calls before each look-up, which a held one would block for good. While a hold
 * is on, that wait ends as soon as only held calls are left. `waitForAngularEnabled` is never changed.
 */
export function waitAroundHolds(control: Control): CommandHook {
  const script = waitForAngularScript();
  return async (step, proceed) => {
    if (step.name !== 'executeAsyncScript' || !String(step.parameter('script')).includes(script)) return proceed();
    const deadline = performance.now() + control.timeout;
    for (;;) {
      const holds = await control.send<Array<{ held: number }>>('GET', 'holds').catch(() => []);
      if (holds.length === 0) return proceed();
      const pending = await step.send('executeScript', { script: COUNT_PENDING_CALLS, args: step.parameter('args') });
      if (Number(pending) <= holds.reduce((sum, { held }) => sum + held, 0) || performance.now() > deadline)
        return null;
      await setTimeout(POLL_INTERVAL);
    }
  };
}
