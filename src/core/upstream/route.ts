import type { ServerOptions } from '../../protocol/options';
import type { WireHosts } from '../../protocol/wire';

/**
 * What the server does for the host that a request names: serve it as its own, answer for it (`local` where it is on
 * loopback, and so the app's own API), let it through, or refuse it.
 */
export type HostKind = 'own' | 'local' | 'intercept' | 'pass' | 'refuse';

/** Where a request is going. */
export interface Route {
  readonly origin: string;
  /** True when the browser used this server as its proxy. */
  readonly proxied: boolean;
  /** True when the URL came with the switch's mark, which is no part of what the app asked for. */
  readonly marked: boolean;
  /** The URL to ask the upstream or the app for. */
  url: string;
  /** Set by the stage that checks the host. */
  host: HostKind;
  /** The server's own origin as the browser knows it, if that is known. Set by the same stage for another host. */
  front?: string;
}

export function interceptedHosts(options: ServerOptions, own: WireHosts): string[] {
  const named = Object.values(options.upstreams ?? {}).flatMap(({ host }) => host ?? []);
  return [...named, ...(options.interceptHosts ?? []), ...(own.interceptHosts ?? [])];
}
