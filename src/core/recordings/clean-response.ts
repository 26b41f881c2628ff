import { REDACTED, redactUrl, type SecretTest } from '../../protocol/secrets';
import type { HeaderMap } from '../../protocol/types';
import type { Answer } from '../http/answer';
import { redactBody } from './redact';

/** Stands in a recorded Location for the address of the server that replays it. */
export const OWN_ORIGIN = '{origin}';

const VOLATILE =
  /^(date|age|expires|server-timing|alt-svc|report-to|nel|cf-ray|trace(parent|state)|x-(runtime|timer|served-by|cache(-hits)?|amz-cf-\w+|amz-id-2|b3-\w+)|(.*-)?(request|correlation|trace)-?id|.*-(response|service)-time|(x-)?rate-?limit-(remaining|reset|used))$/;
const YEAR = 366 * 24 * 60 * 60 * 1000;
const FAR_FUTURE = 'Thu, 31 Dec 2099 00:00:00 GMT';

function cleanCookie(cookie: string, isSecret: SecretTest): string {
  // A date counted from today would change with every recording, and would have passed on a later replay.
  const dated = cookie.replace(/(;\s*expires=)([^;]*)/i, (attribute: string, name: string, date: string) => {
    const left = Date.parse(date) - Date.now();
    return left > 0 && left < YEAR ? name + FAR_FUTURE : attribute;
  });
  return isSecret('set-cookie') ? dated.replace(/^([^=;]*=)[^;]+/, `$1${REDACTED}`) : dated;
}

/** The response as it may be committed: the same on every run, and without credentials. */
export function cleanResponse(answer: Answer, origin: string, isSecret: SecretTest): Answer {
  const headers: HeaderMap = {};
  for (const name of Object.keys(answer.headers).sort()) {
    const value = answer.headers[name] as string | string[];
    if (VOLATILE.test(name) || (name === 'last-modified' && value === answer.headers.date)) continue;
    if (name === 'set-cookie') headers[name] = [value].flat().map((cookie) => cleanCookie(cookie, isSecret));
    else if (name === 'location') headers[name] = redactUrl(String(value).replace(origin, OWN_ORIGIN), isSecret);
    else if (name === 'link' || name === 'content-location') headers[name] = redactUrl(String(value), isSecret);
    else headers[name] = isSecret(name) ? REDACTED : value;
  }
  return { ...answer, headers, body: redactBody(answer.body, headers['content-type'], isSecret) };
}
