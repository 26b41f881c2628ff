import type { IncomingMessage } from 'node:http';
import { hostFits, isLoopback } from '../../protocol/hosts';
import { type Answer, textAnswer } from '../http/answer';
import type { Access } from '../state/access';
import type { Scope } from '../state/scope';
import type { HostKind } from '../upstream/route';
import { interceptedHosts } from '../upstream/route';
import { holdsToken, isOwnName } from './admission';
import type { Engine } from './engine';

const VENDORS =
  /(^|\.)(google|googleapis|gstatic|googleusercontent|gvt1|gvt2|chromium|duckduckgo|mozilla|firefox|getpocket|microsoft|bing|msn)\.(com|org|net)$/;

/** Hosts that browsers call for updates, sign-in and safe browsing. */
export function isBrowserVendor({ hostname }: URL): boolean {
  return VENDORS.test(hostname);
}

export function kindOfHost({ options, upstreams, scopes }: Engine, scope: Scope, url: URL): HostKind {
  const fits = (host: string): boolean => hostFits(host, url);
  const isOwnPort = [scope, scopes.root].some(({ access }) => access.port?.port === Number(url.port));
  if (isOwnPort && isOwnName(url.hostname, options)) return 'own';
  if (options.browserUrl && new URL(options.browserUrl).origin === url.origin) return 'own';
  if (interceptedHosts(options, scope.access.hosts).some(fits)) return isLoopback(url.hostname) ? 'local' : 'intercept';
  const passes = [...(options.passHosts ?? []), ...(scope.access.hosts.passHosts ?? [])].some(fits);
  return passes || upstreams.app?.target?.origin === url.origin ? 'pass' : 'refuse';
}

export function refusalOf({ host }: URL): string {
  return `${host} is not a listed host. Add it to interceptHosts to mock it, or to passHosts to let it through`;
}

/** The answer for a client that may not use the proxy at all. */
export function proxyRefusal(
  token: string | undefined,
  { admitted }: Access,
  req: IncomingMessage,
): Answer | undefined {
  const address = req.socket.remoteAddress ?? '';
  if (!token)
    return isLoopback(address) ? undefined : textAnswer(403, 'The proxy needs a token to serve other machines');
  if (admitted.has(address) || holdsToken(req.headers['proxy-authorization'], token)) return undefined;
  const advice =
    'The proxy needs the token in Proxy-Authorization, or a browser that backend.bind(driver) has admitted';
  return textAnswer(407, advice, { 'proxy-authenticate': 'Bearer realm="flowmock"' });
}
