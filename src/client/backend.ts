import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Match, Mode } from '../protocol/types';
import type { WireScope } from '../protocol/wire';
import type { Backend, Ready, Since } from './api';
import { bindUrlOf, browserUrlOf, describeScope, proxyCapabilities, sharedUrlOf, testUrlOf } from './browser-access';
import { Captures, mark } from './captures';
import { type Address, Control, checkTimeout } from './control';
import { createHttpBackend } from './http-backend/http-backend';
import { waitForIdle } from './idle';
import { createLive } from './live';
import { monitoringFor } from './monitoring';
import { createRestService } from './rest-service';
import { command, delay, eventStream, hold, mock } from './rules';
import { Scheduler } from './scheduler';
import { failureText, readUntil, readValue } from './source';
import { functionFailures, throwIfAny, verify } from './verify';

const DEFAULT_QUIET_TIME = 500;

const controls = new WeakMap<object, Control>();

/** For the integrations with test runners, which need more of a backend than specs do. */
export function controlOf(backend: Backend): Control {
  const control = controls.get(backend);
  if (!control) throw new Error('Expected a backend from connect() or createScope()');
  return control;
}

/** Makes a scope that ends with `owner`'s channel, and gives its address. */
export async function openScope(owner: Control): Promise<Address> {
  const scope = await owner.send<WireScope>('POST', 'scopes', { channel: await owner.functions.channelId() });
  return { ...owner.address, scope, browserUrl: owner.address.browserUrl ?? scope.browserUrl };
}

function createScope(parent: Control): Ready<Backend> {
  const opened = (): Promise<void> => parent.scheduler.enqueue(async () => {});
  const created: Promise<Backend> = parent.scheduler.run('createScope', async () => {
    control.known = await openScope(parent);
    return backend;
  });
  // Without a browser to keep in step with, scopes need not wait for each other.
  const scheduler = parent.scheduler.driver ? parent.scheduler : new Scheduler(opened());
  const control = new Control(scheduler, 'The scope does not exist yet. Await createScope(), or use its then()');
  control.timeout = parent.timeout;
  const backend = createBackend(control);
  controls.set(created, control);
  // By descriptors, because `url` can be read only once the scope exists.
  return Object.defineProperties(created, Object.getOwnPropertyDescriptors(backend)) as Ready<Backend>;
}

function expectNoRequest(control: Control, match: Match, options: Since & { within?: number } = {}): Promise<void> {
  const source = new Captures(control, match, options, { known: ['within'] }).count();
  return control.scheduler.run('expectNoRequest', async (letPass) => {
    const within = checkTimeout(options.within ?? DEFAULT_QUIET_TIME, 'within');
    const { reading, accepted } = await readUntil(source, (one) => 'value' in one && one.value > 0, within, letPass);
    if (accepted) throw new Error(await failureText('Expected no such request, but one arrived', source, reading));
  });
}

async function getMode(control: Control, upstream?: string): Promise<Mode> {
  const route = upstream === undefined ? 'mode' : `mode?upstream=${encodeURIComponent(upstream)}`;
  const { mode, upstreams } = await control.send<{ mode?: Mode; upstreams: object }>('GET', route);
  if (!mode) throw new Error(`The upstreams are in different modes, so name one: ${JSON.stringify(upstreams)}`);
  return mode;
}

async function saveHar(control: Control, file: string): Promise<void> {
  const har = await control.send('GET', 'har');
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, `${JSON.stringify(har, null, 2)}\n`);
}

/** Ends a scope and the channel. Closing twice is no mistake. */
export async function closeControl(control: Control): Promise<void> {
  try {
    const scope = typeof control.known === 'string' ? undefined : control.known.scope;
    if (scope && !control.closed) await control.send('DELETE', `scopes/${scope.id}`);
  } finally {
    control.closed = true;
    await control.functions.close();
  }
}

export function createBackend(control: Control): Backend {
  const { scheduler } = control;
  const { httpBackend, resetOrder } = createHttpBackend(control);
  const backend: Backend = {
    get url() {
      return testUrlOf(control.address);
    },
    get browserUrl() {
      return browserUrlOf(control.address);
    },
    httpBackend,
    mock: (match, reply) => mock(control, match, reply),
    delay: (match, length) => delay(control, match, length),
    hold: (match) => hold(control, match),
    eventStream: (match) => eventStream(control, match),
    setMode: (mode, upstream) =>
      command(
        control,
        'POST',
        () => 'mode',
        () => ({ mode, upstream }),
      ),
    getMode: (upstream) => scheduler.run('getMode', () => getMode(control, upstream)),
    lastRequest: (match, since) =>
      createLive(scheduler, 'lastRequest', new Captures(control, match, since).one('last')),
    requests: (match, since) => createLive(scheduler, 'requests', new Captures(control, match, since).all()),
    requestCount: (match, since) => createLive(scheduler, 'requestCount', new Captures(control, match, since).count()),
    waitForRequest(match, options) {
      const source = new Captures(control, match, options, { known: ['timeout'] }).one('take');
      return scheduler.run('waitForRequest', async (letPass) =>
        readValue(source, checkTimeout(options?.timeout ?? control.timeout), letPass),
      );
    },
    expectNoRequest: (match, options) => expectNoRequest(control, match, options),
    waitForIdle: (options) => scheduler.run('waitForIdle', () => waitForIdle(control, options)),
    mark: () => mark(control),
    clearRequests: () => command(control, 'DELETE', () => 'requests'),
    reset: () =>
      scheduler.run('reset', async () => {
        await control.send('POST', 'reset');
        resetOrder();
        control.functions.reset();
        throwIfAny(functionFailures(control));
      }),
    verify: (options) => scheduler.run('verify', () => verify(control, options)),
    saveHar: (file) => scheduler.run('saveHar', () => saveHar(control, file)),
    createMonitoring: (options) =>
      monitoringFor(options, backend, (url) => createRestService(url, scheduler, () => control.timeout)),
    createScope: () => createScope(control),
    proxyCapabilities: (options) => scheduler.run('proxyCapabilities', () => proxyCapabilities(control, options)),
    bind: (driver) =>
      scheduler
        .run('bind', () => describeScope(control))
        // Protractor's own `get` would look for Angular on the page.
        .then((scope) =>
          ((driver as { driver?: typeof driver }).driver ?? driver).get(bindUrlOf(sharedUrlOf(control.address), scope)),
        )
        .then(() => {}),
    close: () =>
      scheduler.run('close', async () => {
        await closeControl(control);
        throwIfAny(functionFailures(control));
      }),
  };
  controls.set(backend, control);
  return backend;
}
