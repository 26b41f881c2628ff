import type { Backend, SpecOptions } from '../../client/api';
import { connectionOf } from '../../client/backend';
import { browserUrlOf } from '../../client/browser-access';
import type { Connection } from '../../client/connection';
import type { CommandHook, Step } from '../../client/driver';
import { warnOfBypass } from '../../client/life/bypass';
import { forgetLeftoverPage } from '../../client/life/leftover-page';
import { Supervisor } from '../../client/supervisor';
import { verify } from '../../client/verify';
import { messageOf } from '../../protocol/validate';
import { addLastingReporter, inAnyRun } from './env';
import { keepRealTimersForHttp } from './real-timers';
import { installRetryingExpect } from './retrying-expect';

/** Waits end by their own timeouts. If Jasmine gave up on them first, they would fail the next spec. */
const CLEAN_UP_TIMEOUT = 60 * 60 * 1000;

function failWith(errors: unknown[]): void {
  for (const error of new Map(errors.map((one) => [messageOf(one), one])).values()) fail(error);
}

/** Brackets each `describe` with a checkpoint. Jasmine 2 does not wait for a reporter, but later calls do. */
function suiteReporter(activeConnection: () => Connection | undefined): jasmine.CustomReporter {
  const started = new Map<string, Connection>();
  // A server that is down fails the specs themselves.
  const ignore = (): void => {};
  return {
    suiteStarted({ id }) {
      const connection = activeConnection();
      if (connection) started.set(id, connection);
      return connection?.scheduler.enqueue(() => connection.checkpoint(id)).then(ignore, ignore);
    },
    suiteDone({ id }) {
      const connection = started.get(id);
      return connection?.scheduler.enqueue(() => connection.restore(id)).catch(ignore);
    },
  };
}

/**
 * Gives Jasmine specs what `withFlowmock` gives Protractor's: an `expect` that asks again, and a backend that goes
 * back after each spec to how `beforeAll` left it. Call it once, at the top level or in the outermost `describe`.
 * @example useFlowmock(() => backend, { strict: true });
 */
export function useFlowmock(backend: Backend | (() => Backend), options: SpecOptions = {}): void {
  inAnyRun((worker) => register(backend, options, worker));
}

function register(backend: Backend | (() => Backend), { strict }: SpecOptions, worker?: 'helpers' | 'specs'): void {
  const current = (): Connection => connectionOf(typeof backend === 'function' ? backend() : backend);
  const supervisor = new Supervisor();
  let outer: Supervisor | undefined;
  let active = false;
  let spec: { connection: Connection; hook: CommandHook } | undefined;
  let traffic = '';
  let lastStep: Step | undefined;
  let hasWarned = false;
  // A worker keeps the top-level hooks of one spec file while it runs the next.
  let isOver = false;

  installRetryingExpect();
  keepRealTimersForHttp();
  addLastingReporter({
    ...suiteReporter(() => (active ? current() : undefined)),
    jasmineDone() {
      isOver = worker === 'specs';
    },
    specDone({ status, fullName }) {
      if (status === 'failed' && traffic) console.log(`\nTraffic of "${fullName}"\n${traffic.replace(/^/gm, '  ')}`);
      traffic = '';
    },
  });

  beforeAll(() => {
    if (!isOver) [outer, Supervisor.current, active] = [Supervisor.current, supervisor, true];
  });

  beforeEach(async () => {
    if (isOver) return;
    const connection = current();
    const isShared = await connection.scheduler.enqueue(() => connection.checkpoint('spec', worker !== undefined));
    if (isShared && !hasWarned) {
      hasWarned = true;
      console.warn(
        "flowmock: parallel workers share one scope, and so each other's mocks and requests. Give each its own with createScope()",
      );
    }
    const forget = forgetLeftoverPage(connection);
    lastStep = undefined;
    const hook: CommandHook = (step, proceed) => {
      lastStep = step;
      return forget(step, proceed);
    };
    spec = { connection, hook };
    connection.scheduler.hooks.add(spec.hook);
  });

  afterEach(async () => {
    const errors = await supervisor.collect();
    if (spec) {
      const { connection, hook } = spec;
      spec = undefined;
      connection.scheduler.hooks.delete(hook);
      const attempt = (task: () => Promise<unknown>): Promise<unknown> =>
        connection.scheduler.enqueue(task).catch((error) => errors.push(error));
      if (strict) await attempt(() => verify(connection, strict === true ? {} : strict));
      await attempt(async () => {
        const { text, idleMocks } = await connection.send<{ text: string; idleMocks: number }>('POST', 'explain');
        traffic = text;
        if (idleMocks > 0 && lastStep) await warnOfBypass(connection, lastStep, [browserUrlOf(connection.address)]);
        await connection.restore('spec');
      });
    }
    failWith([...errors, ...(await supervisor.collect())]);
  }, CLEAN_UP_TIMEOUT);

  afterAll(async () => {
    if (isOver) return;
    const errors = await supervisor.collect();
    [Supervisor.current, active] = [outer, false];
    failWith(errors);
  }, CLEAN_UP_TIMEOUT);
}
