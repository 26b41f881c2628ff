import type { Backend, SpecOptions } from '../../client/api';
import { SuiteLife, trafficReport } from '../../client/life/suite-life';
import { addLastingReporter, inAnyRun } from './env';
import { keepRealTimersForHttp } from './real-timers';
import { installRetryingExpect } from './retrying-expect';

/** Waits end by their own timeouts. If Jasmine gave up on them first, they would fail the next spec. */
const CLEAN_UP_TIMEOUT = 60 * 60 * 1000;

function addHooks(life: SuiteLife, isForOneFile: boolean): void {
  const titles = new Map<string, number>();
  let title: string | undefined;
  let traffic = '';
  // A worker keeps the top-level hooks of one spec file while it runs the next.
  let isOver = false;

  addLastingReporter({
    suiteStarted: ({ id, fullName }) => life.enterGroup(id, fullName),
    specStarted({ fullName }) {
      // Old versions allow two specs of one name, which must not share a recording.
      const turn = (titles.get(fullName) ?? 0) + 1;
      titles.set(fullName, turn);
      title = turn > 1 ? `${fullName} (${turn})` : fullName;
    },
    suiteDone: ({ id }) => life.leaveGroup(id),
    specDone({ status, fullName }) {
      if (status === 'failed' && traffic) console.log(trafficReport(fullName, traffic));
      traffic = '';
    },
    jasmineDone() {
      isOver = isForOneFile;
    },
  });
  beforeAll(() => {
    if (!isOver) life.begin();
  });
  beforeEach(async () => {
    if (!isOver) await life.beginSpec(title);
  });
  afterEach(async () => {
    const outcome = await life.endSpec();
    ({ traffic } = outcome);
    for (const error of outcome.errors) fail(error);
  }, CLEAN_UP_TIMEOUT);
  afterAll(async () => {
    for (const error of await life.end()) fail(error);
  }, CLEAN_UP_TIMEOUT);
}

/**
 * Gives Jasmine specs what `withFlowmock` gives Protractor's: an `expect` that asks again, and a backend that goes
 * back after each spec to how `beforeAll` left it. Call it once, at the top level or in the outermost `describe`.
 * @example useFlowmock(() => backend, { strict: true });
 */
export function useFlowmock(backend: Backend | (() => Backend), { strict }: SpecOptions = {}): void {
  installRetryingExpect();
  keepRealTimersForHttp();
  inAnyRun((worker) =>
    addHooks(new SuiteLife(backend, { strict, isWorker: worker !== undefined }), worker === 'specs'),
  );
}
