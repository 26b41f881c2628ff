// A runner's use of flowmock: a server or a scope on one, and how its browser gets there.
import { resolve } from 'node:path';
import { openScope } from '../../client/backend';
import { bindUrlOf, browserUrlOf, describeScope, sharedUrlOf } from '../../client/browser-access';
import { type Connection, checkTimeout, DEFAULT_TIMEOUT } from '../../client/connection';
import { parseBaseUrl } from '../../client/http';
import { checkSpecOptions } from '../../client/life/suite-life';
import { givenTrust, trustBackend } from '../../client/trust';
import { checkOptions } from '../../core/engine/check-options';
import { isHttpUrl } from '../../protocol/hosts';
import type { RunningServer } from '../../protocol/options';
import { launch } from '../launch';
import { bypassWarning, contextUnder, keepLocalhost, lead, type Places } from './addresses';
import type { FlowmockOptions } from './options';

const FOR_RUNNING_SERVER = ['token', 'browserUrl', 'interceptHosts', 'passHosts'];

/** How a browser reaches its scope. */
export interface Entrance {
  baseUrl: string;
  places: Places;
  scopeId: string;
  isHttps: boolean;
  /** True when the browser needs the server as its proxy. */
  usesProxy: boolean;
  /** A page that the browser has to visit first, where it needs the scope's cookie. */
  bindUrl?: string;
}

const warned = new Set<string>();

export function checkFlowmockOptions(options: FlowmockOptions): void {
  const { server, ca, timeout, strict: _strict, trafficFolder: _folder, ...serverOptions } = options;
  checkSpecOptions(options);
  if (timeout !== undefined) checkTimeout(timeout);
  if (ca !== undefined && !server)
    throw new Error('ca goes only with server. The helpers trust the server that they start');
  const given = Object.keys(
    checkOptions({ ...serverOptions, app: serverOptions.app === true ? '.' : serverOptions.app }),
  );
  const misplaced = given.filter((name) => !FOR_RUNNING_SERVER.includes(name));
  if (server && misplaced.length > 0) {
    throw new Error(`${misplaced.join(', ')} cannot go with server: give that to the server that already runs`);
  }
}

export class Session {
  private constructor(
    readonly options: FlowmockOptions,
    private readonly folder: string,
    private readonly server?: RunningServer,
  ) {}

  /** Paths count from `folder`, and `baseUrl` is the one that the runner was given. */
  static async start(options: FlowmockOptions, folder: string, baseUrl: string): Promise<Session> {
    const {
      server,
      ca: _ca,
      timeout: _timeout,
      strict: _strict,
      trafficFolder: _folder,
      app,
      ...serverOptions
    } = options;
    if (app === true && !isHttpUrl(baseUrl)) throw new Error("app: true needs a baseUrl with the dev server's address");
    const devServer = app === true ? new URL(baseUrl).origin : app;
    if (!serverOptions.target && !serverOptions.upstreams) serverOptions.context ??= contextUnder(baseUrl, devServer);
    return new Session(
      options,
      folder,
      server ? undefined : await launch({ ...serverOptions, app: devServer }, folder),
    );
  }

  /** Points `connection` at the server. On one that others use too it gets a scope of its own. */
  async enter(connection: Connection, asked: string, wantsScope = !this.server): Promise<Entrance> {
    const { options, folder } = this;
    const { server: remote, token, browserUrl, strict, trafficFolder } = options;
    const url = parseBaseUrl(remote ?? this.server?.url, 'server');
    connection.timeout = options.timeout ?? DEFAULT_TIMEOUT;
    connection.specOptions = { strict, trafficFolder: trafficFolder && resolve(folder, trafficFolder) };
    connection.known = { url, token, trust: trustBackend(url, givenTrust(options.ca, folder)), browserUrl };
    if (wantsScope) connection.known = await openScope(connection);
    const scope = await describeScope(connection);
    if (!options.host) keepLocalhost(connection.address, asked, scope.app);
    const shared = sharedUrlOf(connection.address);
    const places = { front: scope.sharedPort ? shared : browserUrlOf(connection.address), shared, app: scope.app };
    const baseUrl = lead(asked, places) || places.front;

    const intercepted = [scope.interceptHosts, options.interceptHosts].flatMap((hosts) => hosts ?? []);
    const usesProxy = scope.intercepts || intercepted.length > 0;
    const warning = bypassWarning(baseUrl, places, intercepted, Boolean(options.port || remote));
    if (warning && !warned.has(baseUrl)) console.warn(`flowmock: ${warning}`);
    if (warning) warned.add(baseUrl);

    // A cookie belongs to a host name, so it has to be set under the one that the pages use.
    const pages = isHttpUrl(baseUrl) ? new URL(baseUrl) : undefined;
    const base = pages?.port === new URL(shared).port ? pages.origin : shared;
    const bindUrl = wantsScope || (usesProxy && scope.guarded) ? bindUrlOf(base, scope) : undefined;
    return { baseUrl, places, scopeId: scope.id, isHttps: url.protocol === 'https:', usesProxy, bindUrl };
  }

  async stop(): Promise<void> {
    await this.server?.close();
  }
}
