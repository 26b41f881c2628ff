// One test's scope, and the options that lead a browser context there.
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { closeConnection, createBackend } from '../../client/backend';
import { proxyCapabilities } from '../../client/browser-access';
import { Connection } from '../../client/connection';
import { Scheduler } from '../../client/scheduler';
import { lead, warnIfDirect } from '../../server/session/addresses';
import type { FlowmockOptions } from '../../server/session/options';
import { checkFlowmockOptions, type Entrance, Session } from '../../server/session/session';
import type { Browser, BrowserContext } from './internals';

interface StorageState {
  origins?: Array<{ origin: string }>;
}

export interface ContextOptions {
  baseURL?: string;
  ignoreHTTPSErrors?: boolean;
  proxy?: { server: string; bypass?: string };
  storageState?: string | StorageState;
}

/** The lowest port that a system hands out by itself. */
const FIRST_FREE_PORT = 32768;

/** A worker's servers. Files and projects may each have options of their own. */
export class Sessions {
  /** That of the running test or hook. It stays while a context from `beforeAll` is open, whose page knows its port. */
  visit?: Visit;
  private readonly started: Array<{ options: FlowmockOptions; baseUrl: string; session: Promise<Session> }> = [];

  get(options: FlowmockOptions, folder: string, baseUrl: string): Promise<Session> {
    const known = this.started.find((one) => isDeepStrictEqual(one.options, options) && one.baseUrl === baseUrl);
    if (known) return known.session;
    checkFlowmockOptions(options);
    const session = Session.start(options, folder, baseUrl);
    this.started.push({ options, baseUrl, session });
    return session;
  }

  async stop(): Promise<void> {
    await Promise.allSettled(this.started.map(async ({ session }) => (await session).stop()));
  }
}

/** Each test has a port of its own, so what a sign-in step stored under an earlier one has to move. */
function moveStorage(given: ContextOptions['storageState'], { places }: Entrance): ContextOptions['storageState'] {
  const state: StorageState | undefined = typeof given === 'string' ? JSON.parse(readFileSync(given, 'utf8')) : given;
  const front = new URL(places.front);
  const wasScope = ({ hostname, port }: URL): boolean => hostname === front.hostname && Number(port) >= FIRST_FREE_PORT;
  const moved = (state?.origins ?? [])
    .filter(({ origin }) => lead(origin, places) !== origin || wasScope(new URL(origin)))
    .map((one) => ({ ...one, origin: front.origin }));
  const others = (state?.origins ?? []).filter(({ origin }) => origin !== front.origin);
  return moved.length > 0 ? { ...state, origins: [...others, ...moved.slice(-1)] } : given;
}

export class Visit {
  readonly connection = new Connection(new Scheduler(), 'The test has not started');
  readonly backend = createBackend(this.connection);
  /** How many contexts that a `beforeAll` has made are still open. */
  lasting = 0;
  isForHook = false;
  private entered?: Promise<Entrance>;

  constructor(
    private readonly sessions: Sessions,
    private readonly options: FlowmockOptions,
    private readonly folder: string,
  ) {}

  /** On flowmock's own server a scope's port says it all, unless a token guards the proxy. */
  get needsCookie(): boolean {
    return Boolean(this.options.server || this.options.token);
  }

  /** The first call opens the scope. */
  enter(baseUrl = ''): Promise<Entrance> {
    this.entered ??= this.sessions
      .get(this.options, this.folder, baseUrl)
      .then((session) => session.enter(this.connection, baseUrl, true));
    return this.entered;
  }

  async complete(given: ContextOptions): Promise<ContextOptions> {
    const entrance = await this.enter(given.baseURL);
    const { baseUrl, isHttps, usesProxy } = entrance;
    const options = { ...given, baseURL: baseUrl, storageState: moveStorage(given.storageState, entrance) };
    if (isHttps || usesProxy) options.ignoreHTTPSErrors = true;
    if (!usesProxy) return options;
    if (given.proxy) throw new Error('interceptHosts needs the proxy option, which the config already sets');
    const { interceptHosts, passHosts } = this.options;
    const { proxy } = await proxyCapabilities(this.connection, { interceptHosts, passHosts, baseUrl });
    const { httpProxy, noProxy } = proxy as { httpProxy: string; noProxy: string[] };
    return { ...options, proxy: { server: `http://${httpProxy}`, bypass: noProxy.join(',') } };
  }

  /** For a context that a test or a hook makes itself. */
  async newContext(make: Browser['newContext'], given: ContextOptions = {}): Promise<BrowserContext> {
    const entrance = await this.entered;
    const storageState = entrance && given.storageState && moveStorage(given.storageState, entrance);
    const context = await make(storageState ? { ...given, storageState } : given);
    if (this.isForHook) {
      this.lasting++;
      context.on('close', () => this.lasting--);
    }
    context.on(
      'request',
      (request) => entrance && request.isNavigationRequest() && warnIfDirect(request.url(), entrance.places),
    );
    return context;
  }

  /** A server that has gone has already failed the test. */
  close(): Promise<void> {
    return closeConnection(this.connection).catch(() => {});
  }
}
