// Rebuilds what an app handed to $http from what arrived over HTTP.
import type { CapturedRequest } from '../../protocol/types';

const ADDED_BY_BROWSER =
  /^(host|connection|proxy-connection|user-agent|referer|origin|cookie|content-length|transfer-encoding|priority|dnt|accept-(encoding|language)|sec-.*|x-flowmock-.*)$/;
const CALLBACK_NAME = /^[\w$]+(\.[\w$]+)*$/;

const capitalised = (name: string): string => name.replace(/(^|-)[a-z]/g, (start) => start.toUpperCase());

/** The headers that the app set. HTTP has lost their case, so any case finds them. */
export function appHeaders({ headers }: CapturedRequest): Record<string, string> {
  const own = Object.entries(headers).filter(([name]) => !ADDED_BY_BROWSER.test(name));
  return new Proxy(Object.fromEntries(own.map(([name, value]) => [capitalised(name), value])), {
    get: (map, name) => Reflect.get(map, name) ?? headers[String(name).toLowerCase()],
    has: (map, name) => name in map || String(name).toLowerCase() in headers,
  });
}

/** False for pages, scripts, styles and images, which never went through `$httpBackend`. */
export function isDataRequest({ headers, path }: CapturedRequest): boolean {
  const destination = headers['sec-fetch-dest'];
  // A page that a service worker passes on has lost its destination.
  if (destination) return destination === 'empty' && !headers.accept?.startsWith('text/html,application/xhtml+xml,');
  // Browsers tell the destination only to secure origins.
  const isScript = headers.accept === '*/*' && headers.referer !== undefined && path.endsWith('.js');
  return !isScript && !/^(text\/html,|text\/css|image\/)/.test(headers.accept ?? '');
}

/** The parameter that names the callback, if this is a JSONP request. */
export function jsonpCallback({
  method,
  query,
  headers,
}: CapturedRequest): { parameter: string; name: string } | undefined {
  if (method !== 'GET' || (headers['sec-fetch-dest'] ?? 'script') !== 'script') return undefined;
  for (const [parameter, name] of Object.entries(query)) {
    const isCallback = /callback|^jsonp$/i.test(parameter) || String(name).startsWith('angular.callbacks.');
    if (isCallback && typeof name === 'string' && CALLBACK_NAME.test(name)) return { parameter, name };
  }
  return undefined;
}

/** The ways in which the app may have written the URL: the likeliest first, then absolute, then relative. */
export function spellingsOf(request: CapturedRequest, isJsonp: boolean): string[] {
  const callback = isJsonp ? jsonpCallback(request) : undefined;
  const { origin, headers } = request;
  const url = callback
    ? request.url.replace(`${callback.parameter}=${callback.name}`, `${callback.parameter}=JSON_CALLBACK`)
    : request.url;
  const page = headers.referer && URL.canParse(headers.referer) ? new URL(headers.referer) : new URL(origin);
  const absolute = [origin + url, origin.replace(/^\w+:/, '') + url];
  if (page.origin !== origin)
    return page.hostname === new URL(origin).hostname ? [url, ...absolute] : [...absolute, url];
  // A <base> or client-side routing hides which folder a relative URL started from, so each of the page's is tried.
  const folders = [...page.pathname.matchAll(/\//g)].map(({ index }) => page.pathname.slice(0, index + 1)).reverse();
  const relative = folders.flatMap((folder, depth) => {
    const rest = url.startsWith(folder) ? url.slice(folder.length) : undefined;
    return rest === undefined ? [] : [rest, `./${rest}`, '../'.repeat(depth) + rest];
  });
  return [url, ...absolute, ...relative];
}
