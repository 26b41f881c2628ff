// Keeps the browser on flowmock's address, and says so where it is not.
import type { Address } from '../../client/connection';
import { hostFits, isHttpUrl, isSameServer } from '../../protocol/hosts';

export interface Places {
  /** Where the browser gets the app through flowmock. */
  front: string;
  /** The server's other address, on which a cookie picks the scope. */
  shared: string;
  /** The origin of the app's dev server, or `folder`. */
  app?: string;
}

export const isOn = (server: string | undefined, url: unknown): url is string =>
  [server, url].every((one) => isHttpUrl(String(one))) && isSameServer(new URL(String(server)), new URL(String(url)));

/** A URL on the app's dev server, moved to flowmock. The rest stays as it is spelt, since a final slash counts. */
export function lead<Url>(url: Url, { front, app }: Places): Url | string {
  return isOn(app, url) ? front + url.replace(/^\w+:\/\/[^/?#]*/, '') : url;
}

/** An app under `/shop/` that calls `api/cart` calls `/shop/api/cart`, which is as much its API as `/api/cart`. */
export function contextUnder(baseUrl: string, app: string | undefined): string[] | undefined {
  const folder = isOn(app, baseUrl) ? new URL('.', baseUrl).pathname : '/';
  return folder === '/' ? undefined : ['/api', `${folder}api`];
}

/** A page that moved from localhost to 127.0.0.1 would lose the cookies of an API on localhost. */
export function keepLocalhost(address: Address, baseUrl: string, app: string | undefined): void {
  if (isOn(app, baseUrl) && new URL(baseUrl).hostname === 'localhost' && address.url.hostname === '127.0.0.1') {
    address.browserUrl ??= `${address.url.protocol}//localhost`;
  }
}

/**
 * Why the page's calls will miss the mocks, as far as that shows before any page has run. With `hasFixedAddress`,
 * another server may be set up to pass them on.
 */
export function bypassWarning(
  baseUrl: string,
  { front, shared, app }: Places,
  intercepted: string[],
  hasFixedAddress: boolean,
): string | undefined {
  const url = isHttpUrl(baseUrl) ? new URL(baseUrl) : undefined;
  if ([front, shared].some((own) => isOn(own, baseUrl)) || intercepted.some((host) => url && hostFits(host, url)))
    return undefined;
  const unless = hasFixedAddress ? ' unless that server passes requests on to flowmock' : '';
  const problem = `baseUrl sends the browser to ${url?.origin ?? baseUrl}, past the mocks${unless}`;
  if (app === 'folder')
    return `${problem}. Remove baseUrl to get the app folder, which is served at ${front}. Under ng e2e, which sets a baseUrl of its own, set app: true to test its dev server`;
  if (app) return `${problem}. Give app, which is ${app}, the same origin, or set app: true to follow baseUrl`;
  if (intercepted.length > 0 || hasFixedAddress) return undefined;
  const advice = url
    ? `Set app: '${url.origin}' to lead it through flowmock`
    : 'Give its folder as app, and remove baseUrl';
  return `${problem}. ${advice}, or name the API's own host in interceptHosts`;
}

let hasWarnedOfVisit = false;

/** Warns once when a spec opens the dev server by its whole address. */
export function warnIfDirect(url: string | undefined, { app }: Places): void {
  if (hasWarnedOfVisit || !isOn(app, url)) return;
  hasWarnedOfVisit = true;
  console.warn(
    `flowmock: a spec opens ${app} itself, past the mocks. Give it a path, or start the address with the runner's base URL`,
  );
}
