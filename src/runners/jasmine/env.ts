// What differs between Jasmine's versions and ways of running.

interface Env {
  addReporter(reporter: jasmine.CustomReporter): void;
  beforeEach(action: () => void): void;
  beforeAll(action: () => void): void;
  configuration?(): { stopSpecOnExpectationFailure?: boolean; oneFailurePerSpec?: boolean };
  throwingExpectationFailures?(): boolean;
  setParallelLoadingState?(state: 'helpers' | 'specs' | null): void;
}

const env = (): Env => jasmine.getEnv() as unknown as Env;

export function stopsOnFailure(): boolean {
  const settings = env().configuration?.();
  return Boolean(
    settings
      ? settings.stopSpecOnExpectationFailure || settings.oneFailurePerSpec
      : env().throwingExpectationFailures?.(),
  );
}

/** Many configs clear the reporters to be rid of the dots. This one prints none, and specs depend on it. */
export function addLastingReporter(reporter: jasmine.CustomReporter): void {
  let isListed = false;
  env().addReporter({
    ...reporter,
    jasmineStarted() {
      isListed = true;
    },
  });
  beforeAll(() => {
    if (!isListed) env().addReporter(reporter);
    isListed = true;
  });
}

function isRefused(action: () => void): boolean {
  try {
    action();
    return false;
  } catch {
    return true;
  }
}

/**
 * A parallel run refuses reporters and top-level hooks, because they would act in one worker alone. That is just what
 * flowmock's are for. `register` learns whether it runs in a worker, and whether for a helper or for one spec file.
 */
export function inAnyRun(register: (worker?: 'helpers' | 'specs') => void): void {
  const nothing = (): void => {};
  if (!isRefused(() => env().addReporter({}))) {
    register();
    return;
  }
  const loading =
    isRefused(() => env().beforeAll(nothing)) && !isRefused(() => env().beforeEach(nothing)) ? 'helpers' : 'specs';
  env().setParallelLoadingState?.(null);
  try {
    register(loading);
  } finally {
    env().setParallelLoadingState?.(loading);
  }
}
