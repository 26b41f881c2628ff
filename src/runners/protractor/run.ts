import { closeConnection, openScope } from '../../client/backend';
import { bindUrlOf, browserUrlOf, describeScope, proxyCapabilities, sharedUrlOf } from '../../client/browser-access';
import { DEFAULT_TIMEOUT } from '../../client/connection';
import { executorOf } from '../../client/driver';
import { parseBaseUrl } from '../../client/http';
import { givenTrust, trustBackend } from '../../client/trust';
import { isHttpUrl } from '../../protocol/hosts';
import type { RunningServer } from '../../protocol/options';
import { isObject } from '../../protocol/validate';
import { launch } from '../../server/launch';
import { useFlowmock } from '../jasmine/use-flowmock';
import { waitAroundHolds } from './angular-wait';
import { bypassWarning, contextUnder, keepLocalhost, lead, leadBaseUrls, warnOfDirectVisits } from './base-url';
import { connection, NOT_RUNNING } from './connection';
import { backend } from './helpers';
import { type RunConfig, runningBrowser } from './internals';
import { keepBound } from './keep-bound';
import type { FlowmockOptions } from './options';

function merged(base: Record<string, unknown>, own: Record<string, unknown>): Record<string, unknown> {
  const both = Object.entries(own).map(([name, value]) => {
    const other = base[name];
    return [name, isObject(value) && isObject(other) ? merged(other, value) : value];
  });
  return { ...base, ...Object.fromEntries(both) };
}

/** One Protractor process's use of flowmock, from before its browser starts until after it has quit. */
export class Run {
  private server?: RunningServer;
  /** Protractor keeps the name `config` on a plugin for itself. */
  private runConfig?: RunConfig;

  constructor(private readonly options: FlowmockOptions) {}

  async start(config: RunConfig): Promise<void> {
    const { server: remote, ca, timeout = DEFAULT_TIMEOUT, strict: _strict, app, ...serverOptions } = this.options;
    const { token, interceptHosts, passHosts, port, host } = serverOptions;
    const { capabilities } = config;
    const asked = config.baseUrl || '';
    this.runConfig = config;
    if (app === true && !isHttpUrl(asked)) throw new Error("app: true needs a baseUrl with the dev server's address");
    const devServer = app === true ? new URL(asked).origin : app;
    if (!serverOptions.target && !serverOptions.upstreams) serverOptions.context ??= contextUnder(asked, devServer);
    if (!remote) this.server = await launch({ ...serverOptions, app: devServer }, config.configDir);
    connection.timeout = timeout;
    const url = parseBaseUrl(remote ?? this.server?.url, 'server');
    connection.known = {
      url,
      token,
      trust: trustBackend(url, givenTrust(ca, config.configDir)),
      browserUrl: serverOptions.browserUrl,
    };
    if (remote) connection.known = await openScope(connection);
    const scope = await describeScope(connection);
    if (!host) keepLocalhost(connection.address, asked, scope.app);
    const shared = sharedUrlOf(connection.address);
    const places = { front: scope.sharedPort ? shared : browserUrlOf(connection.address), shared, app: scope.app };
    const baseUrl = lead(asked, places) || places.front;
    config.baseUrl = baseUrl;
    if (scope.app) leadBaseUrls(places);
    connection.scheduler.hooks.add(warnOfDirectVisits(places));

    const intercepted = [scope.interceptHosts, interceptHosts].flatMap((hosts) => hosts ?? []);
    const usesProxy = scope.intercepts || intercepted.length > 0;
    const warning = bypassWarning(baseUrl, places, intercepted, Boolean(port || remote));
    if (warning) console.warn(`flowmock: ${warning}`);
    if (url.protocol === 'https:') config.capabilities = { acceptInsecureCerts: true, ...capabilities };
    if (usesProxy) {
      if (capabilities.proxy)
        throw new Error('interceptHosts needs the proxy capability, which the config already sets');
      const { browserName } = capabilities;
      config.capabilities = merged(
        await proxyCapabilities(connection, { interceptHosts, passHosts, baseUrl, browserName }),
        capabilities,
      );
    }
    if (remote || (usesProxy && scope.guarded)) {
      // A cookie belongs to a host name, so it has to be set under the one that the pages use.
      const pages = isHttpUrl(baseUrl) ? new URL(baseUrl) : undefined;
      const base = pages?.port === new URL(shared).port ? pages.origin : shared;
      connection.scheduler.hooks.add(keepBound(bindUrlOf(base, scope), scope.id));
    }
  }

  /** Protractor calls this as a plugin's, before the user's own `onPrepare`. */
  onPrepare(): void {
    const { driver } = runningBrowser();
    // Hooks on the executor's class cover restarted and forked browsers too.
    connection.scheduler.attach(driver, Object.getPrototypeOf(executorOf(driver)));
    const { allScriptsTimeout, framework } = this.runConfig as RunConfig;
    connection.scheduler.hooks.add(waitAroundHolds(connection, allScriptsTimeout));
    if (framework?.startsWith('jasmine')) useFlowmock(backend, this.options);
  }

  async stop(): Promise<void> {
    // A server that has gone has already failed the specs.
    await closeConnection(connection).catch(() => {});
    await this.server?.close();
    connection.known = NOT_RUNNING;
  }
}
