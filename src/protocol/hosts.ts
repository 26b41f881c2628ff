/** Takes a host name or an address, as URLs and sockets spell them. */
export function isLoopback(host: string): boolean {
  return /^(([\w-]+\.)*localhost|(::ffff:)?127(\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);
}

/** Tests a URL against `*`, `host`, `*.host` or any of those with a port. */
export function hostFits(pattern: string, url: URL): boolean {
  const [, name = '', port] = /^(.*?)(?::(\d+))?$/.exec(pattern) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  return name.startsWith('*') ? url.hostname.endsWith(name.slice(1)) : url.hostname === name;
}
