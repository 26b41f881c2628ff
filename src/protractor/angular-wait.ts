import { setTimeout } from 'node:timers/promises';
import type { Control } from '../client/control';
import type { CommandHook } from '../client/driver';
import { waitForAngularScript } from './internals';

const POLL_INTERVAL = 10;

const LIST_PENDING_CALLS = `
  var root = document.querySelector(arguments[0] || '[ng-app], [data-ng-app]') || document.body;
  var injector = window.__TESTABILITY__NG1_APP_ROOT_INJECTOR__ || (window.angular && angular.element(root).injector());
  return (injector ? injector.get('$http').pendingRequests : []).map(function (call) {
    return call.method.replace('JSONP', 'GET') + ' ' + new URL(call.url, document.baseURI).pathname;
  });`;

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
      const holds = await control.send<Array<{ held: string[] }>>('GET', 'holds').catch(() => []);
      if (holds.length === 0) return proceed();
      const pending = await step.send('executeScript', { script: LIST_PENDING_CALLS, args: step.parameter('args') });
      const held = holds.flatMap((hold) => hold.held);
      // Chrome sends a GET only when an equal one has been answered, so that second call is as good as held.
      if ((pending as string[]).every((call) => held.includes(call)) || performance.now() > deadline) return null;
      await setTimeout(POLL_INTERVAL);
    }
  };
}
