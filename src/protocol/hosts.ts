import { decodeEscapes } from './escapes';

/** Takes a host name or an address, as URLs and sockets spell them. */
export function isLoopback(host: string): boolean {
  return /^(([\w-]+\.)*localhost|(::ffff:)?127(\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);
}

/** Tests a URL against `*`, `host`, `*.host` or any of those with a port. */
export function hostFits(pattern: string, url: URL): boolean {
  const [, name = '', port] = /^(.*?)(?::(\d+))?$/.exec(pattern) ?? [];
  if (port && port !== portOf(url)) return false;
  return name.startsWith('*') ? url.hostname.endsWith(name.slice(1)) : url.hostname === name;
}

export function isHttpUrl(value: string): boolean {
  return /^https?:\/\//i.test(value) && URL.canParse(value);
}

/** The Authorization header for a URL that has a login in it. */
export function loginOf({ username, password }: URL): { authorization?: string } {
  if (!username && !password) return {};
  return { authorization: `Basic ${Buffer.from(decodeEscapes(`${username}:${password}`)).toString('base64')}` };
}

/** Compares origins, and takes all names for loopback as one. */
export function isSameServer(left: URL, right: URL): boolean {
  const sameHost = left.hostname === right.hostname || (isLoopback(left.hostname) && isLoopback(right.hostname));
  return sameHost && left.protocol === right.protocol && left.port === right.port;
}

/** True if a path, which may have a query, is this folder or lies in it. The folder has no final slash. */
export function isBelow(folder: string, path: string): boolean {
  return path.startsWith(folder) && '/?#'.includes(path.charAt(folder.length));
}

/** The port, also where the URL leaves it to its scheme. */
export function portOf({ port, protocol }: URL): string {
  return port || (protocol === 'https:' ? '443' : '80');
}

/** Tells this process from others, on other machines too. */
export const processName = (): string =>
  `${(require('node:os') as typeof import('node:os')).hostname()}:${process.pid}`;
