import type { Backend, SpecOptions } from '../client/api';
import { controlOf } from '../client/backend';
import { browserUrlOf } from '../client/browser-access';
import type { Control } from '../client/control';
import type { CommandHook, Step } from '../client/driver';
import { Supervisor } from '../client/supervisor';
import { verify } from '../client/verify';
import { messageOf } from '../protocol/validate';
import { warnOfBypass } from './bypass';
import { addLastingReporter, inAnyRun } from './env';
import { forgetLeftoverPage } from './leftover-page';
import { keepRealTimersForHttp } from './real-timers';
import { installRetryingExpect } from './retrying-expect';

/** Waits end by their own timeouts. If Jasmine gave up on them first, they would fail the next spec. */
const CLEAN_UP_TIMEOUT = 60 * 60 * 1000;

function failWith(errors: unknown[]): void {
  for (const error of new Map(errors.map((one) => [messageOf(one), one])).values()) fail(error);
}

/** Brackets each `describe` with a checkpoint. Jasmine 2 does not wait for a reporter, but later calls do. */
function suiteReporter(activeControl: () => Control | undefined): jasmine.CustomReporter {
  const started = new Map<string, Control>();
  // A server that is down fails the specs themselves.
  const ignore = (): void => {};
  return {
    suiteStarted({ id }) {
      const control = activeControl();
      if (control) started.set(id, control);
      return control?.scheduler.enqueue(() => control.checkpoint(id)).then(ignore, ignore);
    },
    suiteDone({ id }) {
      const control = started.get(id);
      return control?.scheduler.enqueue(() => control.restore(id)).catch(ignore);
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
  const current = (): Control => controlOf(typeof backend === 'function' ? backend() : backend);
  const supervisor = new Supervisor();
  let outer: Supervisor | undefined;
  let active = false;
  let spec: { control: Control; hook: CommandHook } | undefined;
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
    const control = current();
    const isShared = await control.scheduler.enqueue(() => control.checkpoint('spec', worker !== undefined));
    if (isShared && !hasWarned) {
      hasWarned = true;
      console.warn(
        "flowmock: parallel workers share one scope, and so each other's mocks and requests. Give each its own with createScope()",
      );
    }
    const forget = forgetLeftoverPage(control);
    lastStep = undefined;
    const hook: CommandHook = (step, proceed) => {
      lastStep = step;
      return forget(step, proceed);
    };
    spec = { control, hook };
    control.scheduler.hooks.add(spec.hook);
  });

  afterEach(async () => {
    const errors = await supervisor.collect();
    if (spec) {
      const { control, hook } = spec;
      spec = undefined;
      control.scheduler.hooks.delete(hook);
      const attempt = (task: () => Promise<unknown>): Promise<unknown> =>
        control.scheduler.enqueue(task).catch((error) => errors.push(error));
      if (strict) await attempt(() => verify(control, strict === true ? {} : strict));
      await attempt(async () => {
        const { text, idleMocks } = await control.send<{ text: string; idleMocks: number }>('POST', 'explain');
        traffic = text;
        if (idleMocks > 0 && lastStep) await warnOfBypass(control, lastStep, [browserUrlOf(control.address)]);
        await control.restore('spec');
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
