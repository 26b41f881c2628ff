import type { Backend, SpecOptions } from '../../client/api';
import { SuiteLife } from '../../client/life/suite-life';
import { noteWorker } from '../../client/workers';
import { bindCucumber } from './hooks';
import { findBuilder } from './internals';

/**
 * Makes a backend go back after each scenario to how `BeforeAll` left it, and fails a scenario with what it did not
 * await. Call it once, at the top level of any support file.
 * @example useFlowmock(() => backend, { strict: true });
 */
export function useFlowmock(backend: Backend | (() => Backend), options: SpecOptions = {}): void {
  const builder = findBuilder();
  if (!builder) throw new Error('flowmock/cucumber needs @cucumber/cucumber, which is not installed');
  if (builder.status === 'FINALIZED')
    throw new Error(
      'useFlowmock was called in a hook or a step. Call it beside them, with a function that gives the backend',
    );
  if (process.env.CUCUMBER_WORKER_ID) noteWorker();
  bindCucumber(new SuiteLife(backend, options), builder);
}
