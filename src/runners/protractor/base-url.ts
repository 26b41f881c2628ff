// The ways in which Protractor's browser could still get to the dev server itself.
import type { CommandHook } from '../../client/driver';
import { lead, type Places, warnIfDirect } from '../../server/session/addresses';
import { addressOpenedBy, browserPrototype } from './internals';

/** Leads each `browser.baseUrl` that is set later: in `onPrepare`, in a spec, or for a new browser. */
export function leadBaseUrls(places: Places): void {
  const urls = new WeakMap<object, unknown>();
  Object.defineProperty(browserPrototype(), 'baseUrl', {
    configurable: true,
    get(this: object): unknown {
      return urls.get(this);
    },
    set(this: object, url: unknown): void {
      urls.set(this, lead(url, places));
    },
  });
}

export function warnOfDirectVisits(places: Places): CommandHook {
  return (step, proceed) => {
    warnIfDirect(addressOpenedBy(step), places);
    return proceed();
  };
}
