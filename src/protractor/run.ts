import { closeControl, openScope } from '../client/backend';
import { bindUrlOf, browserUrlOf, describeScope, proxyCapabilities, sharedUrlOf } from '../client/browser-access';
import { DEFAULT_TIMEOUT } from '../client/control';
import { executorOf } from '../client/driver';
import { parseBaseUrl } from '../client/http';
import { useFlowmock } from '../jasmine/use-flowmock';
import { isObject } from '../protocol/validate';
import { launch, type RunningServer } from '../serve/start-server';
import { waitAroundHolds } from './angular-wait';
import { backend, control, NOT_RUNNING } from './helpers';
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
  private framework?: string;

  constructor(private readonly options: FlowmockOptions) {}

  async start(config: RunConfig): Promise<void> {
    const { server: remote, timeout = DEFAULT_TIMEOUT, strict: _strict, ...serverOptions } = this.options;
    const { token, browserUrl, interceptHosts, passHosts } = serverOptions;
    this.framework = config.framework;
    if (!remote) this.server = await launch(serverOptions, config.configDir);
    control.timeout = timeout;
    control.known = { url: parseBaseUrl(remote ?? this.server?.url, 'server'), token, browserUrl };
    if (remote) control.known = await openScope(control);
    const scope = await describeScope(control);
    const shared = sharedUrlOf(control.address);
    const { baseUrl, capabilities } = config;
    config.baseUrl ||= scope.sharedPort ? shared : browserUrlOf(control.address);

    const usesProxy = scope.intercepts || Boolean(interceptHosts?.length);
    if (serverOptions.app && baseUrl && !usesProxy && !baseUrl.includes(`:${new URL(shared).port}`)) {
      console.warn(
        `flowmock serves the app at ${shared}, but baseUrl sends the browser elsewhere, past the mocks. Remove baseUrl`,
      );
    }
    if (usesProxy) {
      if (capabilities.proxy)
        throw new Error('interceptHosts needs the proxy capability, which the config already sets');
      const { browserName } = capabilities;
      config.capabilities = merged(
        await proxyCapabilities(control, { interceptHosts, passHosts, baseUrl, browserName }),
        capabilities,
      );
    }
    if (remote || (usesProxy && scope.guarded)) {
      // A cookie belongs to a host name, so it has to be set under the one that the pages use.
      const app = baseUrl?.startsWith('http') ? new URL(baseUrl) : undefined;
      const base = app?.port === new URL(shared).port ? app.origin : shared;
      control.scheduler.hooks.add(keepBound(bindUrlOf(base, scope), scope.id));
    }
  }

  /** Protractor calls this as a plugin's, before the user's own `onPrepare`. */
  onPrepare(): void {
    const { driver } = runningBrowser();
    // Hooks on the executor's class cover restarted and forked browsers too.
    control.scheduler.attach(driver, Object.getPrototypeOf(executorOf(driver)));
    control.scheduler.hooks.add(waitAroundHolds(control));
    if (this.framework?.startsWith('jasmine')) useFlowmock(backend, this.options);
  }

  async stop(): Promise<void> {
    // A server that has gone has already failed the specs.
    await closeControl(control).catch(() => {});
    await this.server?.close();
    control.known = NOT_RUNNING;
  }
}
