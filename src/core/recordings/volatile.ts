// What differs from one run to the next, and is kept out of files.
import type { HeaderMap } from '../../protocol/types';
import { readSetCookie, withAttributes } from '../http/cookies';

const VOLATILE =
  /^(date|age|expires|server-timing|alt-svc|report-to|nel|cf-ray|trace(parent|state)|x-(runtime|timer|served-by|cache(-hits)?|amz-cf-\w+|amz-id-2|b3-\w+)|(.*-)?(request|correlation|trace)-?id|.*-(response|service)-time|(x-)?rate-?limit-(remaining|reset|used))$/;
const YEAR = 366 * 24 * 60 * 60 * 1000;
const FAR_FUTURE = 'Thu, 31 Dec 2099 00:00:00 GMT';

/** The names of the headers that are the same on every run, sorted. */
export function lastingHeaders(headers: HeaderMap): string[] {
  const isVolatile = (name: string): boolean =>
    VOLATILE.test(name) || (name === 'last-modified' && headers[name] === headers.date);
  return Object.keys(headers)
    .filter((name) => !isVolatile(name))
    .sort();
}

/** A date counted from today would change with every recording, and would have passed on a later replay. */
export function withLastingDate(cookie: string, now = Date.now()): string {
  const left = (readSetCookie(cookie).expires?.getTime() ?? 0) - now;
  return left > 0 && left < YEAR ? withAttributes(cookie, { expires: FAR_FUTURE }) : cookie;
}
