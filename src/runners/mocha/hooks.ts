import { asOneError, countdown, type Life, throwAny, uniqueTitles } from '../../client/life/life';
import { addHook, type Hook, onClockStart, type Runnable, type Suite, withSuite } from './internals';

let lastGroup = 0;

function addGroups(life: Life, suite: Suite): void {
  const id = `mocha${++lastGroup}`;
  addHook(suite, 'beforeAll', () => life.enterGroup(id, suite.fullTitle()));
  addHook(suite, 'afterAll', async () => {
    // What the user's `after` did not await must not fail the next test.
    const errors = await life.check();
    await life.leaveGroup(id);
    throwAny(errors);
  });
  for (const inner of suite.suites) addGroups(life, inner);
}

/** Checks before Mocha has the test's result. A hook that fails would end the suite, and leave the test passed. */
function checkWithin(life: Life, test: Runnable, onFailure: () => void): void {
  const { run } = test;
  test.run = (done) => {
    life.wantValuesRead();
    run.call(test, async (error) => {
      const errors = [...(error ? [error] : []), ...(await life.check(test.pending))];
      if (errors.length > 0 && !test.pending) onFailure();
      done(asOneError(errors));
    });
  };
}

/** The first hook of a suite, which adds all others once the user's are declared. */
export function firstHook(life: Life): Hook {
  const titleOf = uniqueTitles();
  return function () {
    const suite = this.test.parent;
    const id = `mocha${++lastGroup}`;
    const stopListening = onClockStart(this.test, (timeout) => life.limitTime(countdown(timeout)));
    let title = '';
    let hasFailed = false;
    for (const inner of suite.suites) addGroups(life, inner);
    addHook(suite, 'beforeEach', function () {
      const test = this.currentTest;
      title = titleOf(test.fullTitle(), test.retriedTest?.() ?? test);
      hasFailed = false;
      checkWithin(life, test, () => {
        hasFailed = true;
      });
      return life.beginSpec(title);
    });
    addHook(suite, 'afterEach', async function () {
      const { state, pending } = this.currentTest;
      // A test whose hook has failed has no state.
      const hasPassed = !hasFailed && (state === 'passed' || pending === true);
      const outcome = await life.endSpec({ hasPassed });
      if (!hasPassed || outcome.errors.length > 0) life.report(title, outcome);
      if (outcome.errors.length > 0) this.test.error(asOneError(outcome.errors));
    });
    addHook(suite, 'afterAll', async () => {
      await life.leaveGroup(id);
      const errors = await life.end();
      stopListening();
      throwAny(errors);
    });
    life.begin();
    return suite.parent && life.enterGroup(id, suite.fullTitle());
  };
}

export function bindMocha(life: Life): void {
  withSuite((suite) => addHook(suite, 'beforeAll', firstHook(life)));
}
