import type { IncomingMessage } from 'node:http';
import type { HeaderMap } from '../../protocol/types';

const HOP_BY_HOP = new Set([
  ...['connection', 'keep-alive', 'te', 'trailer', 'transfer-encoding', 'upgrade', 'expect', 'http2-settings'],
  ...['proxy-authenticate', 'proxy-authorization', 'proxy-connection'],
]);

/** Leaves out the headers that describe one connection. */
export function endToEndHeaders(headers: Partial<HeaderMap>): HeaderMap {
  const named = String(headers.connection)
    .toLowerCase()
    .split(/\s*,\s*/);
  const kept: HeaderMap = {};
  for (const name of Object.keys(headers)) {
    const value = headers[name];
    if (value !== undefined && !HOP_BY_HOP.has(name) && !name.startsWith(':') && !named.includes(name))
      kept[name] = value;
  }
  if (typeof kept['set-cookie'] === 'string') kept['set-cookie'] = [kept['set-cookie']];
  // Node garbles a file name that is not ASCII if it has seen the length first.
  const length = 'content-disposition' in kept && kept['content-length'];
  if (length && delete kept['content-length']) kept['content-length'] = length;
  return kept;
}

/** Each header as one value, or as an array where it came on several lines. */
export function headersOf({ rawHeaders }: IncomingMessage): HeaderMap {
  const headers: HeaderMap = Object.create(null);
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const [name, value] = [(rawHeaders[index] as string).toLowerCase(), rawHeaders[index + 1] as string];
    const earlier = headers[name];
    headers[name] = earlier === undefined ? value : [earlier, value].flat();
  }
  return headers;
}

/** Changes each line of a header, if it is there. */
export function changeHeader(headers: HeaderMap, name: string, change: (line: string) => string): void {
  const value = headers[name];
  if (value !== undefined) headers[name] = Array.isArray(value) ? value.map(change) : change(value);
}
