// How a browser finds a scope: by its address, through the proxy, or with the cookie.

import { hostFits, portOf } from '../protocol/hosts';
import { CONTROL_PATH, type WireScope } from '../protocol/wire';
import type { ProxyOptions } from './api';
import type { Address, Connection } from './connection';

const withoutSlash = (url: URL): string => url.href.replace(/\/$/, '');

function atPort(url: URL | string, port: number | string): string {
  return Object.assign(new URL(new URL(url).origin), { port }).origin;
}

export function testUrlOf({ url, scope }: Address): string {
  return scope ? atPort(url, scope.port) : withoutSlash(url);
}

/** The server's main port as browsers see it. A `browserUrl` without a port means the same port as for the test. */
export function sharedUrlOf({ url, browserUrl }: Address): string {
  if (!browserUrl) return withoutSlash(url);
  return /:\d+(\/|$)/.test(browserUrl) ? withoutSlash(new URL(browserUrl)) : atPort(browserUrl, url.port);
}

export function browserUrlOf(address: Address): string {
  return address.scope ? atPort(sharedUrlOf(address), address.scope.port) : sharedUrlOf(address);
}

/** Asks the server about the scope, and learns the server's `browserUrl` on the way. */
export async function describeScope(connection: Connection): Promise<WireScope> {
  const scope = await connection.send<WireScope>('GET', 'scope');
  connection.address.browserUrl ??= scope.browserUrl;
  return scope;
}

export function bindUrlOf(base: string, { id }: { id: string }): string {
  return `${base}${CONTROL_PATH}bind?scope=${id}`;
}

export async function proxyCapabilities(
  connection: Connection,
  options: ProxyOptions = {},
): Promise<Record<string, unknown>> {
  const { interceptHosts, passHosts, baseUrl, browserName = 'chrome' } = options;
  if (interceptHosts || passHosts) await connection.send('POST', 'hosts', { interceptHosts, passHosts });
  await describeScope(connection);
  const withPort = (url: URL): string => `${url.hostname}:${portOf(url)}`;
  const own = new URL(browserUrlOf(connection.address));
  const app = baseUrl?.startsWith('http') ? [new URL(baseUrl)] : [];
  const unlisted = app.filter((url) => !interceptHosts?.some((host) => hostFits(host, url)));
  const direct = [own, new URL(sharedUrlOf(connection.address)), ...unlisted].map(withPort);
  const isFirefox = browserName === 'firefox';
  // Browsers leave localhost out of a proxy unless told otherwise, each in its own way.
  // For Chrome, selenium-webdriver 4 passes on only the first entry, so the whole list goes in that one.
  const noProxy = isFirefox ? direct : [['<-loopback>', ...direct].join(',')];
  return {
    browserName,
    acceptInsecureCerts: true,
    proxy: { proxyType: 'manual', httpProxy: withPort(own), sslProxy: withPort(own), noProxy },
    ...(isFirefox && { 'moz:firefoxOptions': { prefs: { 'network.proxy.allow_hijacking_localhost': true } } }),
  };
}
