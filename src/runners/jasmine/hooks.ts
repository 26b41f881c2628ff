import { distinct, type Life, uniqueTitles } from '../../client/life/life';
import type { Outcome } from '../../client/life/spec-life';
import { addLastingReporter } from './env';

/** Waits end by their own timeouts. If Jasmine gave up on them first, they would fail the next spec. */
const CLEAN_UP_TIMEOUT = 60 * 60 * 1000;

type Hooks = Pick<typeof globalThis, 'beforeAll' | 'beforeEach' | 'afterEach' | 'afterAll'>;

export function addHooks(
  life: Life,
  { beforeAll, beforeEach, afterEach, afterAll }: Hooks,
  isForOneFile = false,
): void {
  const titleOf = uniqueTitles();
  let title = '';
  let outcome: Outcome | undefined;
  // A worker keeps the top-level hooks of one spec file while it runs the next.
  let isOver = false;

  addLastingReporter({
    suiteStarted: ({ id, fullName }) => life.enterGroup(id, fullName),
    specStarted({ id, fullName }) {
      title = titleOf(fullName, id);
    },
    suiteDone: ({ id }) => life.leaveGroup(id),
    specDone({ status }) {
      if (status === 'failed' && outcome) life.report(title, outcome);
      outcome = undefined;
    },
    jasmineDone() {
      isOver = isForOneFile;
    },
  });
  beforeAll(() => {
    if (!isOver) life.begin();
  });
  beforeEach(async () => {
    if (!isOver) await life.beginSpec(title || undefined);
  });
  afterEach(async () => {
    const errors = await life.check();
    outcome = await life.endSpec();
    for (const error of distinct([...errors, ...outcome.errors])) fail(error);
  }, CLEAN_UP_TIMEOUT);
  afterAll(async () => {
    for (const error of await life.end()) fail(error);
  }, CLEAN_UP_TIMEOUT);
}
