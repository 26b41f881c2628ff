// The ways in which Protractor's browser could still get to the dev server itself.
import type { CommandHook } from '../../client/driver';
import { isOn, lead, type Places } from '../../server/session/addresses';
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

/** Warns once when a spec opens the dev server by its whole address. */
export function warnOfDirectVisits(places: Places): CommandHook {
  let warned = false;
  return (step, proceed) => {
    if (!warned && isOn(places.app, addressOpenedBy(step))) {
      warned = true;
      console.warn(
        `flowmock: a spec opens ${places.app} itself, past the mocks. Give browser.get() a path, or start the address with browser.baseUrl`,
      );
    }
    return proceed();
  };
}
