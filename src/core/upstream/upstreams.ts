import { join } from 'node:path';
import { hostFits, isBelow, isHttpUrl, isLoopback } from '../../protocol/hosts';
import type { ServerOptions } from '../../protocol/options';
import type { Delay, Mode } from '../../protocol/types';
import { InputError } from '../../protocol/validate';
import type { WireHosts } from '../../protocol/wire';
import type { RequestView } from '../http/request-view';
import type { Scope } from '../state/scope';
import { interceptedHosts, type Route } from './route';
import type * as Translations from './translation';
import type { Mapping, Translation } from './translation';
import { Upstream } from './upstream';

let translations: typeof Translations | undefined;

const folderFor = (name: string, { recordings }: ServerOptions): string | undefined =>
  recordings && join(recordings, name.replace(/[^\w.-]/g, '_'));

/** The upstreams that the options describe. A named one inherits all but the address and the folder. */
export function configuredUpstreams(options: ServerOptions): Upstream[] {
  const { target, context, host: _listenHost, upstreams = {}, ...shared } = options;
  const named = Object.entries(upstreams).map(
    ([name, own]) =>
      new Upstream(name, {
        ...shared,
        recordings: folderFor(name, options),
        openapi: own.host ? undefined : shared.openapi,
        ...own,
      }),
  );
  const needsDefault = target || context || named.every((upstream) => upstream.options.host);
  return needsDefault && !upstreams.default
    ? [...named, new Upstream('default', { ...shared, target, context })]
    : named;
}

/** The upstream with the longest context that holds the URL, among those for `host` or for the app. */
export function strongest(upstreams: Upstream[], url: string, host?: URL): Upstream | undefined {
  let best: Upstream | undefined;
  let bestClaim = -1;
  for (const upstream of upstreams) {
    const own = upstream.options.host;
    const claim = (host ? own && hostFits(own, host) : !own) ? upstream.claim(url) : -1;
    if (claim > bestClaim) [best, bestClaim] = [upstream, claim];
  }
  return best;
}

/** Finds the upstream for a request, and its mode in a scope. */
export class Upstreams {
  readonly list: Upstream[];
  /** The app's own dev server. */
  readonly app?: Upstream;
  /** The same server, for URLs that already have the path in its address. */
  private readonly appRoot?: Upstream;
  private readonly network: Upstream;
  private readonly forHosts = new Map<string, Upstream>();

  /** `mounted` says that the server around a middleware can answer, and `defaultModes` gives those of the default mocks. */
  constructor(
    private readonly options: ServerOptions,
    private readonly mounted: boolean,
    private readonly defaultModes: () => Map<string, Mode>,
  ) {
    const { app, secure, upstreamTimeout, useEnvProxy, rewriteLinks } = options;
    this.list = configuredUpstreams(options);
    if (app && isHttpUrl(app)) {
      const root = Object.assign(new URL(app), { pathname: '/' }).href;
      const shared = {
        context: '/',
        secure,
        upstreamTimeout,
        rewriteLinks,
        useEnvProxy: useEnvProxy && !isLoopback(new URL(app).hostname),
      };
      [this.app, this.appRoot] = [app, root].map((target) => new Upstream('app', { target, ...shared }));
    }
    this.network = new Upstream('passHosts', { mode: 'proxy', context: '/', secure, upstreamTimeout, useEnvProxy });
    const owners = new Map<string, string>();
    for (const upstream of this.list) {
      const lack = this.lackFor(upstream, upstream.configuredMode, {});
      if (lack) throw new InputError(lack);
      for (const context of upstream.paths.contexts) {
        const place = (upstream.options.host ?? '') + context;
        const owner = owners.get(place);
        if (owner)
          throw new InputError(`Upstreams ${owner} and ${upstream.name} both have the context ${place || '/'}`);
        owners.set(place, upstream.name);
      }
    }
  }

  /** Those of the options, and of the hosts that any scope has intercepted. */
  get known(): Upstream[] {
    return [...this.list, ...this.forHosts.values()];
  }

  find({ host, url, origin }: Route, scope: Scope): Upstream | undefined {
    if (host === 'own') return strongest(this.list, url);
    if (host === 'pass' || host === 'refuse') return host === 'pass' ? this.network : undefined;
    const named = new URL(origin);
    const ordinary = host === 'local' ? strongest(this.list, url) : undefined;
    return strongest(this.list, url, named) ?? ordinary ?? strongest(this.implied(scope), url, named);
  }

  /** The path in the dev server's address is put before a URL, unless the URL or its page is under that path already. */
  appFor({ url, headers: { referer = '' } }: RequestView): Upstream | undefined {
    const base = this.app?.target?.pathname.replace(/\/$/, '');
    if (!base) return this.app;
    return isBelow(base, url) || (URL.canParse(referer) && isBelow(base, new URL(referer).pathname))
      ? this.appRoot
      : this.app;
  }

  /** Where an upstream's requests go. One without a target has the app's dev server as its backend. */
  backendOf(upstream: Upstream, route: Route, request: RequestView): Upstream | undefined {
    return upstream.hasTarget(route) ? upstream : this.appFor(request);
  }

  translationFor(upstream: Upstream, { url, origin, host, front }: Route): Translation {
    const own = { front: origin, target: upstream.target ?? new URL(origin), paths: upstream.paths };
    const mappingOf = (one: Upstream | undefined): Mapping[] =>
      front && one?.target && one.translates && !one.options.host
        ? [{ front, target: one.target, paths: one.paths }]
        : [];
    const [page] = mappingOf(this.appRoot);
    // What a host that is let through says of a backend is its own affair, but it may send the browser back to the app.
    const others = [host === 'pass' ? [] : this.list.flatMap(mappingOf), page ?? []].flat();
    translations ??= require('./translation') as typeof Translations;
    return new translations.Translation(
      { own, others, page: host === 'own' ? undefined : page, changeOrigin: upstream.options.changeOrigin !== false },
      url,
    );
  }

  delayFor(route: Route, scope: Scope): Delay | undefined {
    return this.list.some(({ options }) => options.delay) ? this.find(route, scope)?.options.delay : undefined;
  }

  modeOf(upstream: Upstream, scope: Scope): Mode {
    return scope.backends.modes.get(upstream.name) ?? this.defaultModes().get(upstream.name) ?? upstream.configuredMode;
  }

  /** An intercepted localhost API shares the ordinary upstream, but a mode that was set for its host still counts. */
  modeFor({ host, url, origin }: Route, scope: Scope, upstream: Upstream): Mode {
    const own = host === 'local' && !upstream.options.host && strongest(this.implied(scope), url, new URL(origin));
    return (own && scope.backends.modes.get(own.name)) || this.modeOf(upstream, scope);
  }

  /** All upstreams of a scope, or the one with this name. */
  select(scope: Scope, name?: string): Upstream[] {
    const all = [...this.list, ...this.implied(scope)];
    const chosen = all.filter((upstream) => name === undefined || upstream.name === name);
    if (chosen.length > 0) return chosen;
    const known = all.map((upstream) => upstream.name).join(', ') || 'none';
    throw new InputError(`upstream ${name ?? 'default'} does not exist (known: ${known})`);
  }

  /** Without a name, switches every upstream that has what the mode needs. */
  setMode(scope: Scope, mode: Mode, name?: string): void {
    const chosen = this.select(scope, name);
    const able = chosen.filter((upstream) => !this.lackFor(upstream, mode, scope.access.hosts));
    if (able.length === 0) throw new InputError(this.lackFor(chosen[0] as Upstream, mode, scope.access.hosts) ?? '');
    for (const upstream of able) scope.backends.modes.set(upstream.name, mode);
  }

  async close(): Promise<void> {
    const all = [...this.known, this.network, this.app, this.appRoot];
    await Promise.all(all.map((upstream) => upstream?.close()));
  }

  private lackFor(upstream: Upstream, mode: Mode, hosts: WireHosts): string | undefined {
    const hostHasBackend = this.app || (mode === 'proxy' && this.mounted);
    const hasTarget = upstream.target || hostHasBackend || interceptedHosts(this.options, hosts).length > 0;
    if (mode !== 'mock' && !hasTarget) return `mode ${mode} needs a target for ${upstream.label}`;
    if (mode.endsWith('record') && !upstream.store)
      return `mode ${mode} needs a recordings folder for ${upstream.label}`;
    return undefined;
  }

  /** An upstream for each intercepted host that has none. It gets the rules on recordings, never headers. */
  private implied(scope: Scope): Upstream[] {
    const { options } = this;
    const {
      target: _target,
      context: _context,
      headers: _headers,
      rewrite: _rewrite,
      delay: _delay,
      ...shared
    } = options;
    const hosts = new Set(interceptedHosts(options, scope.access.hosts));
    for (const upstream of this.list) hosts.delete(upstream.options.host ?? '');
    return [...hosts].map((host) => {
      const upstream =
        this.forHosts.get(host) ?? new Upstream(host, { ...shared, host, recordings: folderFor(host, options) });
      this.forHosts.set(host, upstream);
      return upstream;
    });
  }
}
