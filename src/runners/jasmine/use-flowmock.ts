import type { Backend, SpecOptions } from '../../client/api';
import { SuiteLife } from '../../client/life/suite-life';
import { noteWorker } from '../../client/workers';
import { inAnyRun } from './env';
import { addHooks } from './hooks';
import { keepRealTimersForHttp } from './real-timers';
import { retryingExpect } from './retrying-expect';

/**
 * Gives Jasmine specs what `withFlowmock` gives Protractor's: an `expect` that asks again, and a backend that goes
 * back after each spec to how `beforeAll` left it. Call it once, at the top level or in the outermost `describe`.
 * @example useFlowmock(() => backend, { strict: true });
 */
export function useFlowmock(backend: Backend | (() => Backend), options: SpecOptions = {}): void {
  const life = new SuiteLife(backend, options);
  Object.assign(globalThis, { expect: retryingExpect(expect) });
  keepRealTimersForHttp();
  inAnyRun((worker) => {
    if (worker) noteWorker();
    addHooks(life, globalThis, worker === 'specs');
  });
}
