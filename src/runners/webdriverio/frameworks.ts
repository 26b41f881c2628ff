// Puts the life of a spec into the framework that WebdriverIO runs. Its own `afterTest` cannot fail a test.
import { SuiteLife } from '../../client/life/suite-life';
import { askingAgain } from '../../client/life/throwing-expect';
import { backend } from '../../server/session/helpers';
import { bindCucumber } from '../cucumber/hooks';
import { findBuilder } from '../cucumber/internals';
import { retryingExpect } from '../jasmine/retrying-expect';
import { firstHook } from '../mocha/hooks';

export interface FrameworkConfig {
  framework?: string;
  mochaOpts?: { rootHooks?: { beforeAll?: unknown } };
  jasmineOpts?: { requires?: string[] };
}

/** Before the framework is loaded. */
export function configureFramework(config: FrameworkConfig): void {
  const { framework = 'mocha', mochaOpts, jasmineOpts } = config;
  if (framework.includes('mocha')) {
    const beforeAll = [firstHook(new SuiteLife(backend, {})), mochaOpts?.rootHooks?.beforeAll ?? []].flat();
    config.mochaOpts = { ...mochaOpts, rootHooks: { ...mochaOpts?.rootHooks, beforeAll } };
  } else if (framework.includes('jasmine')) {
    config.jasmineOpts = {
      ...jasmineOpts,
      requires: [require.resolve('./jasmine-helper'), ...(jasmineOpts?.requires ?? [])],
    };
  }
}

/** Once the framework is loaded, and `expect` is set. */
export function enterFramework({ framework = 'mocha' }: FrameworkConfig): void {
  const globals = globalThis as unknown as { expect?: unknown; _wdioGlobals: Map<string, unknown> };
  // `@wdio/globals` looks there for what it exports.
  const original = globals._wdioGlobals.get('expect');
  const wrapped = framework.includes('jasmine') ? retryingExpect(original) : askingAgain(original);
  globals._wdioGlobals.set('expect', wrapped);
  if (globals.expect === original) globals.expect = wrapped;
  if (/mocha|jasmine/.test(framework)) return;
  const builder = findBuilder();
  if (builder) bindCucumber(new SuiteLife(backend, {}), builder);
  else
    console.warn(
      `flowmock: nothing resets the mocks under ${framework}. Call backend.verify() and backend.reset() after each test`,
    );
}
