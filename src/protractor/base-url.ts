// Keeps the browser on flowmock's address, and says so where it is not.
import type { CommandHook } from '../client/driver';
import { hostFits, isHttpUrl, isSameServer } from '../protocol/hosts';
import { addressOpenedBy, browserPrototype } from './internals';

export interface Places {
  /** Where the browser gets the app through flowmock. */
  front: string;
  /** The server's other address, on which a cookie picks the scope. */
  shared: string;
  /** The origin of the app's dev server, or `folder`. */
  app?: string;
}

const isOn = (server: string | undefined, url: unknown): url is string =>
  [server, url].every((one) => isHttpUrl(String(one))) && isSameServer(new URL(String(server)), new URL(String(url)));

/** A URL on the app's dev server, moved to flowmock. The rest stays as it is spelt, since a final slash counts. */
export function lead<Url>(url: Url, { front, app }: Places): Url | string {
  return isOn(app, url) ? front + url.replace(/^\w+:\/\/[^/?#]*/, '') : url;
}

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

interface Ways {
  interceptHosts?: string[];
  /** True when a dev server could pass calls on to flowmock, because its address is known beforehand. */
  hasFixedAddress: boolean;
  usesProxy: boolean;
}

/** Why the page's calls to its own origin cannot reach the mocks, if that is sure before any page has run. */
export function bypassWarning(baseUrl: string, places: Places, ways: Ways): string | undefined {
  const { front, shared, app } = places;
  if (isOn(front, baseUrl) || isOn(shared, baseUrl)) return undefined;
  const url = isHttpUrl(baseUrl) ? new URL(baseUrl) : undefined;
  if (url && ways.interceptHosts?.some((host) => hostFits(host, url))) return undefined;
  const problem = `baseUrl sends the browser to ${url?.origin ?? baseUrl}, past the mocks`;
  if (app === 'folder') return `${problem}. Remove baseUrl to get the app folder, which is served at ${front}`;
  if (app) return `${problem}, because app is ${app}. Give both the same origin, or set app: true to follow baseUrl`;
  if (ways.usesProxy || ways.hasFixedAddress) return undefined;
  const advice = url
    ? `Set app: '${url.origin}' to lead it through flowmock`
    : 'Give its folder as app, and remove baseUrl';
  return `${problem}. ${advice}, or name the API's own host in interceptHosts`;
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
