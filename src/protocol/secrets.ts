import { decodeEscapes } from './escapes';

export const REDACTED = 'REDACTED';

/** Says whether a header, query parameter or body field of this name holds a credential. */
export type SecretTest = (name: string) => boolean;

const CREDENTIALS = [
  'authorization proxy-authorization cookie set-cookie x-api-key x-auth-token x-access-token x-amz-security-token',
  'password passwd api-key access-token refresh-token id-token auth-token client-secret',
].flatMap((names) => names.split(' '));

const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');
/** Forms spell a nested field as `user[password]` or `user.password`. */
const lastPart = (name: string): string => name.replace(/^.*[[.]|\]$/g, '');

/** Names are compared without case, dashes and underscores, so `api_key` covers `apiKey`. */
export function secretTest(more: string[] | false = [], keep: string[] = []): SecretTest {
  if (more === false) return () => false;
  const names = new Set([...CREDENTIALS, ...more].map(plain));
  for (const name of keep) names.delete(plain(name));
  return (name) => names.has(plain(name)) || names.has(plain(lastPart(name)));
}

const listed = new Set<string>();

/** Makes messages hide these names too. That holds for the whole process, since hiding more does no harm. */
export function hideInMessages(names: string[]): void {
  for (const name of names) listed.add(plain(name));
}

/** Wider than what recordings remove, because a message loses nothing by hiding too much. */
export const isSensitive: SecretTest = (name) =>
  /authorization|cookie|passw|secret|token|apikey|signature|credential|sessionid/.test(plain(name)) ||
  listed.has(plain(lastPart(name)));

/** Replaces secret values in a URL's query or fragment, or in a form body. */
export function redactUrl(url: string, isSecret: SecretTest = isSensitive): string {
  return url
    .replace(/^(\w+:\/\/)[^/?#@]*@/, '$1')
    .replace(/(^|[?&#])([^?&#=\s]+)=([^?&#\s<>\\]+)/g, (pair: string, before: string, name: string) =>
      isSecret(decodeEscapes(name)) ? `${before}${name}=${REDACTED}` : pair,
    );
}
