import type { IncomingHttpHeaders } from 'node:http';
import type { HeaderMap } from '../../protocol/types';

const HOP_BY_HOP = new Set([
  ...['connection', 'keep-alive', 'te', 'trailer', 'transfer-encoding', 'upgrade', 'expect', 'http2-settings'],
  ...['proxy-authenticate', 'proxy-authorization', 'proxy-connection'],
]);

/** Leaves out the headers that describe one connection. */
export function endToEndHeaders(headers: IncomingHttpHeaders): HeaderMap {
  const named = String(headers.connection)
    .toLowerCase()
    .split(/\s*,\s*/);
  const kept: HeaderMap = {};
  for (const name of Object.keys(headers)) {
    const value = headers[name];
    if (value !== undefined && !HOP_BY_HOP.has(name) && !named.includes(name)) kept[name] = value;
  }
  if (typeof kept['set-cookie'] === 'string') kept['set-cookie'] = [kept['set-cookie']];
  // Node garbles a file name that is not ASCII if it has seen the length first.
  const length = 'content-disposition' in kept && kept['content-length'];
  if (length && delete kept['content-length']) kept['content-length'] = length;
  return kept;
}

/** Puts `to` in place of `from` at the start of a URL, and leaves other URLs alone. */
export function rebase(url: string, from: string, to: string): string {
  return url.startsWith(from) && /^([/?#]|$)/.test(url.slice(from.length)) ? to + url.slice(from.length) : url;
}

/** Makes an upstream's redirects and cookies work for a browser that talks to `origin` instead. */
export function pointAt(origin: string, headers: HeaderMap, target: URL): void {
  const { location, 'set-cookie': cookies } = headers;
  if (typeof location === 'string') {
    const absolute = location.startsWith('//') ? target.protocol + location : location;
    const base = target.pathname.replace(/\/$/, '');
    const moved = rebase(rebase(absolute, target.origin + base, origin), target.origin, origin);
    headers.location = base && absolute.startsWith('/') ? rebase(absolute, base, '') || '/' : moved;
  }
  if (cookies) headers['set-cookie'] = [cookies].flat().map((cookie) => cookie.replace(/;\s*domain=[^;]*/gi, ''));
}
