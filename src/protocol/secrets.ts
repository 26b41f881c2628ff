import { decodeEscapes } from './escapes';

export const REDACTED = 'REDACTED';

/** Says whether a header, query parameter or body field of this name holds a credential. A text is its stand-in. */
export type SecretTest = (name: string, value?: string) => boolean | string;

export const standInOf = (verdict: true | string): string => (verdict === true ? REDACTED : verdict);

const CREDENTIALS = [
  'authorization proxy-authorization cookie set-cookie x-api-key x-auth-token x-access-token x-amz-security-token',
  'password passwd api-key access-token refresh-token id-token auth-token client-secret',
].flatMap((names) => names.split(' '));

export const plainName = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');
/** Forms spell a nested field as `user[password]` or `user.password`. */
export const lastPart = (name: string): string => name.replace(/^.*[[.]|\]$/g, '');

/** Names are compared without case, dashes and underscores, so `api_key` covers `apiKey`. */
export function secretTest(more: string[] | false = [], keep: string[] = []): SecretTest {
  if (more === false) return () => false;
  const names = new Set([...CREDENTIALS, ...more].map(plainName));
  for (const name of keep) names.delete(plainName(name));
  return (name) => names.has(plainName(name)) || names.has(plainName(lastPart(name)));
}

const listed = new Set<string>();

/** Makes messages hide these names too. That holds for the whole process, since hiding more does no harm. */
export function hideInMessages(names: string[]): void {
  for (const name of names) listed.add(plainName(name));
}

/** Wider than what recordings remove, because a message loses nothing by hiding too much. */
export const isSensitive: SecretTest = (name) =>
  /authorization|cookie|passw|passcode|secret|token|apikey|signature|credential|sessionid/.test(plainName(name)) ||
  listed.has(plainName(lastPart(name)));

/** Replaces secret values in a URL's query or fragment, or in a form body. */
export function redactUrl(url: string, isSecret: SecretTest = isSensitive): string {
  return url
    .replace(/^(\w+:\/\/)[^/?#@]*@/, '$1')
    .replace(/(^|[?&#])([^?&#=\s]+)=([^?&#\s<>\\]+)/g, (pair: string, before: string, name: string, value: string) => {
      const verdict = isSecret(decodeEscapes(name), decodeEscapes(value));
      return verdict ? `${before}${name}=${standInOf(verdict)}` : pair;
    });
}
