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

/** The port, also where the URL leaves it to its scheme. */
export function portOf({ port, protocol }: URL): string {
  return port || (protocol === 'https:' ? '443' : '80');
}
