// The one session of a process whose runner has one browser, and helpers that specs import.
import { closeConnection } from '../../client/backend';
import { proxyCapabilities } from '../../client/browser-access';
import { keepBound } from '../../client/keep-bound';
import { isObject } from '../../protocol/validate';
import { connection, NOT_RUNNING } from './connection';
import type { FlowmockOptions } from './options';
import { type Entrance, Session } from './session';

type Capabilities = Record<string, unknown>;

function merged(base: Capabilities, own: Capabilities): Capabilities {
  const both = Object.entries(own).map(([name, value]) => {
    const other = base[name];
    return [name, isObject(value) && isObject(other) ? merged(other, value) : value];
  });
  return { ...base, ...Object.fromEntries(both) };
}

export class WebDriverSession {
  private session?: Session;

  constructor(private readonly options: FlowmockOptions) {}

  async start(folder: string, baseUrl: string): Promise<Entrance> {
    this.session = await Session.start(this.options, folder, baseUrl);
    const entrance = await this.session.enter(connection, baseUrl);
    if (entrance.bindUrl) connection.scheduler.hooks.add(keepBound(entrance.bindUrl, entrance.scopeId));
    return entrance;
  }

  /** The user's capabilities, with what the browser needs to get through the entrance. */
  async complete(capabilities: Capabilities, { isHttps, usesProxy, baseUrl }: Entrance): Promise<Capabilities> {
    if (!usesProxy) return isHttps ? { acceptInsecureCerts: true, ...capabilities } : capabilities;
    if (capabilities.proxy) throw new Error('interceptHosts needs the proxy capability, which the config already sets');
    const { interceptHosts, passHosts } = this.options;
    const browserName = capabilities.browserName as string | undefined;
    return merged(
      await proxyCapabilities(connection, { interceptHosts, passHosts, baseUrl, browserName }),
      capabilities,
    );
  }

  async stop(): Promise<void> {
    // A server that has gone has already failed the specs.
    await closeConnection(connection).catch(() => {});
    await this.session?.stop();
    connection.known = NOT_RUNNING;
  }
}
