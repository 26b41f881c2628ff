// What flowmock uses of Mocha, from version 5 on. Mocha itself is never loaded: the one that runs is found.
import { pathToFileURL } from 'node:url';

export interface Runnable {
  parent: Suite;
  state?: string;
  pending?: boolean;
  fullTitle(): string;
  timeout(length?: number): number;
  resetTimeout(): void;
  run(done: (error?: unknown) => void): void;
  /** The test that this one tries again. */
  retriedTest?(): Runnable | undefined;
  /** On an `afterEach` hook, fails its test and lets the run go on. */
  error(error: unknown): void;
}

export interface Context {
  test: Runnable;
  currentTest: Runnable;
}

export type HookKind = 'beforeAll' | 'beforeEach' | 'afterEach' | 'afterAll';
export type Hook = (this: Context) => unknown;

export type Suite = { parent?: Suite; file?: string; suites: Suite[]; ctx: object; fullTitle(): string } & Record<
  HookKind,
  (title: string, hook: Hook) => void
> &
  Record<`_${HookKind}`, Runnable[]>;

/** A set-up hook goes before the user's, and a clean-up after them. Waits end by their own timeouts. */
export function addHook(suite: Suite, kind: HookKind, hook: Hook): void {
  const hooks = suite[`_${kind}`];
  const { length } = hooks;
  suite[kind]('flowmock', hook);
  // A skipped suite takes no hooks.
  if (hooks.length === length) return;
  hooks.at(-1)?.timeout(0);
  if (kind.startsWith('before')) hooks.unshift(...hooks.splice(-1));
}

const isRunning = (suite: Suite): boolean => Object.hasOwn(suite.ctx, 'test') || suite.suites.some(isRunning);

/** False where Node's loader stands between that file and the caller. */
function isCalledBy(file: string): boolean {
  const [ownFrames = ''] = String(new Error().stack).split('node:internal');
  return ownFrames.includes(file) || ownFrames.includes(pathToFileURL(file).href);
}

/** The suite that is being declared, or else the root of each run to come. */
export function withSuite(use: (suite: Suite) => void): void {
  const { describe, suite: group = describe } = globalThis as unknown as Record<
    string,
    (title: string, body: () => void) => Suite
  >;
  const { parent, file: specFile = '' } = group?.('flowmock', () => {}) ?? {};
  if (parent?.suites) {
    parent.suites.pop();
    if (isRunning(parent))
      throw new Error(
        'useFlowmock was called in a hook or a test. Call it beside them, with a function that gives the backend',
      );
    // A worker has a new root for each spec file, but loads a module that they share only once.
    if (!process.env.MOCHA_WORKER_ID || parent.parent || isCalledBy(specFile)) return void use(parent);
  }
  const file = Object.keys(require.cache).find((one) => /[\\/]lib[\\/]mocha\.c?js$/.test(one));
  if (!file) throw new Error('flowmock/mocha found no Mocha that is running');
  const { prototype } = require(file);
  const { run } = prototype;
  prototype.run = function (this: { suite: Suite }, ...args: unknown[]): unknown {
    use(this.suite);
    return run.apply(this, args);
  };
}

/** Tells each time that a test or a hook starts its clock, until the function that it gives is called. */
export function onClockStart(any: Runnable, listener: (timeout: number) => void): () => void {
  const prototype: Runnable = Object.getPrototypeOf(Object.getPrototypeOf(any));
  const { resetTimeout } = prototype;
  let isListening = true;
  prototype.resetTimeout = function (this: Runnable): void {
    if (isListening) listener(this.timeout());
    resetTimeout.call(this);
  };
  return () => {
    isListening = false;
  };
}
