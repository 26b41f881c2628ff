import { inspect } from 'node:util';
import { CallSite } from '../../client/call-site';
import { type Claim, claim } from '../../client/live';
import { runOutside } from '../../client/scheduler';
import { failureText, type Reading, readUntil } from '../../client/source';
import { messageOf } from '../../protocol/validate';
import { stopsOnFailure } from './env';

interface Result {
  passed: boolean;
  message: string;
  matcherName?: string;
  error?: Error;
}

/** The part of an expectation that holds the value and reports: itself in Jasmine 2, its `expector` since 3.3. */
interface Reporter {
  actual: unknown;
  addExpectationResult(passed: boolean, result: Result): void;
}

type Expectation = Record<string, unknown> & { expector?: Reporter };
type Expect = (actual: unknown) => Expectation;

const installed = new WeakSet<Expect>();
const isPromise = (value: unknown): boolean => typeof (value as PromiseLike<unknown>)?.then === 'function';

/** Tries Jasmine's own matcher on each reading, and lets only the last result reach the spec. */
async function assertion(
  { source }: Claim,
  expectation: Expectation,
  name: string,
  expected: unknown[],
  site: CallSite,
): Promise<void> {
  const reporter = expectation.expector ?? (expectation as unknown as Reporter);
  const report = reporter.addExpectationResult.bind(reporter);
  let result: Result = { passed: false, message: '' };
  const passes = async (reading: Reading<unknown>): Promise<boolean> => {
    try {
      if ('lack' in reading) throw reading.lack;
      reporter.actual = reading.value;
      await (expectation[name] as (...args: unknown[]) => unknown)(...expected);
    } catch (error) {
      const negated = (expectation as { isNot?: boolean }).isNot ? 'not.' : '';
      const wanted = `${negated}${name}(${expected.map((value) => inspect(value)).join(', ')})`;
      result = {
        passed: false,
        matcherName: name,
        message: `Expected a value that passes ${wanted}. ${messageOf(error)}`,
      };
    }
    return result.passed;
  };
  reporter.addExpectationResult = (_passed, latest) => {
    result = latest;
  };
  const timeout = source.timeout();
  const { reading, accepted } = await readUntil(source, passes, timeout, () => {}).finally(() => {
    reporter.addExpectationResult = report;
  });
  if (accepted) return report(true, result);
  const message = await failureText(`${result.message} (asked for ${timeout} ms)`, source, reading);
  // Jasmine would stop the spec by throwing an empty error, which from here reaches it as a second failure.
  if (stopsOnFailure()) throw new Error(message);
  report(false, { ...result, message, error: site.blame('Failed expectation') });
}

function schedule(live: Claim, expectation: Expectation, name: string, args: unknown[]): Promise<void> {
  const { scheduler } = live;
  const site = new CallSite();
  if (scheduler.hasFlow) {
    // A flow's promises settle in their turn, so those among the arguments have had theirs.
    return scheduler.run(
      'expect',
      async (letPass) => {
        letPass();
        await assertion(live, expectation, name, await Promise.all(args), site);
      },
      site,
    );
  }
  // Without a flow the assertion keeps its turn to the end, which is what makes later lines wait for it.
  const run = (expected: unknown[]): Promise<void> =>
    scheduler.run('expect', () => runOutside(() => assertion(live, expectation, name, expected, site)), site);
  return args.some(isPromise) ? scheduler.supervise(Promise.all(args).then(run)) : run(args);
}

function retrying(live: Claim, expectation: Expectation): Expectation {
  return new Proxy(expectation, {
    get(target, name) {
      const member = Reflect.get(target, name);
      if (name === 'not') return retrying(live, member);
      if (typeof name !== 'string' || typeof member !== 'function') return member;
      if (name === 'withContext') return (text: string) => retrying(live, member.call(target, text));
      return (...args: unknown[]) => schedule(live, target, name, args);
    },
  });
}

/** Makes the global `expect` ask again for live values. Any other value goes to the original untouched. */
export function installRetryingExpect(): void {
  const globals = globalThis as unknown as { expect: Expect };
  const original = globals.expect;
  if (installed.has(original)) return;
  globals.expect = (actual) => {
    const live = claim(actual);
    return live ? retrying(live, original(undefined)) : original(actual);
  };
  installed.add(globals.expect);
}
