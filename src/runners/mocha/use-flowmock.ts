import type { Backend, SpecOptions } from '../../client/api';
import { SuiteLife } from '../../client/life/suite-life';
import { noteWorker } from '../../client/workers';
import { bindMocha } from './hooks';

/**
 * Makes a backend go back after each test to how `before` left it, and fails a test with what it did not await.
 * Call it once: at the top level, in the outermost `describe`, in a `--require` file or in Protractor's `onPrepare`.
 * @example useFlowmock(() => backend, { strict: true });
 */
export function useFlowmock(backend: Backend | (() => Backend), options: SpecOptions = {}): void {
  if (process.env.MOCHA_WORKER_ID) noteWorker();
  bindMocha(new SuiteLife(backend, options));
}
