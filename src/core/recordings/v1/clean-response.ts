import { REDACTED, redactUrl, type SecretTest } from '../../../protocol/secrets';
import type { HeaderMap } from '../../../protocol/types';
import type { Answer } from '../../http/answer';
import { readSetCookie, withValue } from '../../http/cookies';
import { redactBody } from '../redact';
import { lastingHeaders, withLastingDate } from '../volatile';

/** Stands in a recorded Location for the address of the server that replays it. */
export const OWN_ORIGIN = '{origin}';

function cleanCookie(cookie: string, isSecret: SecretTest): string {
  const dated = withLastingDate(cookie);
  return isSecret('set-cookie') && readSetCookie(dated).value ? withValue(dated, REDACTED) : dated;
}

/** The response as it may be committed: the same on every run, and without credentials. */
export function cleanResponse(answer: Answer, origin: string, isSecret: SecretTest): Answer {
  const headers: HeaderMap = {};
  for (const name of lastingHeaders(answer.headers)) {
    const value = answer.headers[name] as string | string[];
    if (name === 'set-cookie') headers[name] = [value].flat().map((cookie) => cleanCookie(cookie, isSecret));
    else if (name === 'location') headers[name] = redactUrl(String(value).replace(origin, OWN_ORIGIN), isSecret);
    else if (name === 'link' || name === 'content-location') headers[name] = redactUrl(String(value), isSecret);
    else headers[name] = isSecret(name) ? REDACTED : value;
  }
  return { ...answer, headers, body: redactBody(answer.body, headers['content-type'], isSecret) };
}
