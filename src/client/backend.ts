import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Match, Mode } from '../protocol/types';
import type { WireScope } from '../protocol/wire';
import type { Backend, Ready, Since } from './api';
import { bindUrlOf, browserUrlOf, describeScope, proxyCapabilities, sharedUrlOf, testUrlOf } from './browser-access';
import { Captures, mark } from './captures';
import { type Address, Connection, checkTimeout } from './connection';
import { createHttpBackend } from './http-backend/http-backend';
import { waitForIdle } from './idle';
import { createLive } from './live';
import { monitoringFor } from './monitoring';
import { definePreset, usePreset } from './presets';
import { createRestService } from './rest-service';
import { command, delay, eventStream, hold, mock } from './rules';
import { Scheduler } from './scheduler';
import { webSocket } from './sockets';
import { failureText, readUntil, readValue } from './source';
import { trustBackend } from './trust';
import { functionFailures, throwIfAny, verify } from './verify';

const DEFAULT_QUIET_TIME = 500;

const connections = new WeakMap<object, Connection>();

/** For the integrations with test runners, which need more of a backend than specs do. */
export function connectionOf(backend: Backend): Connection {
  const connection = connections.get(backend);
  if (!connection) throw new Error('Expected a backend from connect() or createScope()');
  return connection;
}

export const isBackend = (value: unknown): boolean => connections.has(value as object);

/** Makes a scope that ends with `owner`'s channel, and gives its address. */
export async function openScope(owner: Connection): Promise<Address> {
  const scope = await owner.send<WireScope>('POST', 'scopes', { channel: await owner.functions.channelId() });
  const address = { ...owner.address, scope, browserUrl: owner.address.browserUrl ?? scope.browserUrl };
  // The scope of a middleware shows flowmock's certificate, and not that of the server around it.
  if (address.trust) trustBackend(new URL(testUrlOf(address)), { ...address.trust, loopback: true });
  return address;
}

function createScope(parent: Connection): Ready<Backend> {
  const opened = (): Promise<void> => parent.scheduler.enqueue(async () => {});
  const created: Promise<Backend> = parent.scheduler.run('createScope', async () => {
    connection.known = await openScope(parent);
    return backend;
  });
  // Without a browser to keep in step with, scopes need not wait for each other.
  const scheduler = parent.scheduler.driver ? parent.scheduler : new Scheduler(opened());
  const connection = new Connection(scheduler, 'The scope does not exist yet. Await createScope(), or use its then()');
  connection.timeout = parent.timeout;
  const backend = createBackend(connection);
  connections.set(created, connection);
  // By descriptors, because `url` can be read only once the scope exists.
  return Object.defineProperties(created, Object.getOwnPropertyDescriptors(backend)) as Ready<Backend>;
}

function expectNoRequest(
  connection: Connection,
  match: Match,
  options: Since & { within?: number } = {},
): Promise<void> {
  const source = new Captures(connection, match, options, { known: ['within'] }).count();
  return connection.scheduler.run('expectNoRequest', async (letPass) => {
    const within = checkTimeout(options.within ?? DEFAULT_QUIET_TIME, 'within');
    const { reading, accepted } = await readUntil(source, (one) => 'value' in one && one.value > 0, within, letPass);
    if (accepted) throw new Error(await failureText('Expected no such request, but one arrived', source, reading));
  });
}

async function getMode(connection: Connection, upstream?: string): Promise<Mode> {
  const route = upstream === undefined ? 'mode' : `mode?upstream=${encodeURIComponent(upstream)}`;
  const { mode, upstreams } = await connection.send<{ mode?: Mode; upstreams: object }>('GET', route);
  if (!mode) throw new Error(`The upstreams are in different modes, so name one: ${JSON.stringify(upstreams)}`);
  return mode;
}

async function saveHar(connection: Connection, file: string): Promise<void> {
  const har = await connection.send('GET', 'har');
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, `${JSON.stringify(har, null, 2)}\n`);
}

/** Ends a scope and the channel. Closing twice is no mistake. */
export async function closeConnection(connection: Connection): Promise<void> {
  try {
    const scope = typeof connection.known === 'string' ? undefined : connection.known.scope;
    if (scope && !connection.closed && !connection.keepsScope) await connection.send('DELETE', `scopes/${scope.id}`);
  } finally {
    connection.closed = true;
    await connection.functions.close();
  }
}

export function createBackend(connection: Connection): Backend {
  const { scheduler } = connection;
  const { httpBackend, resetOrder } = createHttpBackend(connection);
  const backend: Backend = {
    get url() {
      return testUrlOf(connection.address);
    },
    get browserUrl() {
      return browserUrlOf(connection.address);
    },
    httpBackend,
    mock: (match, reply) => mock(connection, match, reply),
    delay: (match, length) => delay(connection, match, length),
    hold: (match) => hold(connection, match),
    eventStream: (match) => eventStream(connection, match),
    webSocket: (match, options) => webSocket(connection, match, options),
    definePreset: (name, define) => definePreset(connection, name, define),
    usePreset: (name) => usePreset(connection, name),
    setMode: (mode, upstream) =>
      command(
        connection,
        'POST',
        () => 'mode',
        () => ({ mode, upstream }),
      ),
    getMode: (upstream) => scheduler.run('getMode', () => getMode(connection, upstream)),
    lastRequest: (match, since) =>
      createLive(scheduler, 'lastRequest', new Captures(connection, match, since).one('last')),
    requests: (match, since) => createLive(scheduler, 'requests', new Captures(connection, match, since).all()),
    requestCount: (match, since) =>
      createLive(scheduler, 'requestCount', new Captures(connection, match, since).count()),
    waitForRequest(match, options) {
      const source = new Captures(connection, match, options, { known: ['timeout'] }).one('take');
      return scheduler.run('waitForRequest', async (letPass) =>
        readValue(source, checkTimeout(options?.timeout ?? connection.timeout), letPass),
      );
    },
    expectNoRequest: (match, options) => expectNoRequest(connection, match, options),
    waitForIdle: (options) => scheduler.run('waitForIdle', () => waitForIdle(connection, options)),
    mark: () => mark(connection),
    clearRequests: () => command(connection, 'DELETE', () => 'requests'),
    reset: () =>
      scheduler.run('reset', async () => {
        await connection.send('POST', 'reset');
        resetOrder();
        connection.functions.reset();
        throwIfAny(functionFailures(connection));
      }),
    verify: (options) => scheduler.run('verify', () => verify(connection, options)),
    saveHar: (file) => scheduler.run('saveHar', () => saveHar(connection, file)),
    createMonitoring: (options) =>
      monitoringFor(options, backend, (url) => createRestService(url, scheduler, () => connection.timeout)),
    createScope: () => createScope(connection),
    proxyCapabilities: (options) => scheduler.run('proxyCapabilities', () => proxyCapabilities(connection, options)),
    bind: (driver) =>
      scheduler
        .run('bind', () => describeScope(connection))
        // Protractor's own `get` would look for Angular on the page.
        .then((scope) =>
          ((driver as { driver?: typeof driver }).driver ?? driver).get(
            bindUrlOf(sharedUrlOf(connection.address), scope),
          ),
        )
        .then(() => {}),
    close: () =>
      scheduler.run('close', async () => {
        await closeConnection(connection);
        throwIfAny(functionFailures(connection));
      }),
  };
  connections.set(backend, connection);
  return backend;
}
