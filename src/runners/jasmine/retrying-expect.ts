import type { Assertion, Claim } from '../../client/life/assertion';
import { assertLive, callText } from '../../client/life/assertion';
import { claim } from '../../client/live';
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

/** Tries Jasmine's own matcher on each value, and lets only the last result reach the spec. */
function assertionOf(expectation: Expectation, name: string, args: unknown[]): Assertion {
  const reporter = expectation.expector ?? (expectation as unknown as Reporter);
  const report = reporter.addExpectationResult.bind(reporter);
  let result: Result = { passed: false, message: '', matcherName: name };
  return {
    args,
    describe: (expected) => callText(`${expectation.isNot ? 'not.' : ''}${name}`, expected),
    async complain(value, expected) {
      reporter.actual = value;
      reporter.addExpectationResult = (_passed, latest) => {
        result = latest;
      };
      try {
        await (expectation[name] as (...all: unknown[]) => unknown)(...expected);
      } finally {
        reporter.addExpectationResult = report;
      }
      return result.passed ? undefined : result.message;
    },
    conclude(message, site) {
      if (message === undefined) return report(true, result);
      // Jasmine would stop the spec by throwing an empty error, which from here reaches it as a second failure.
      if (stopsOnFailure()) throw new Error(message);
      report(false, { ...result, passed: false, message, error: site.blame('Failed expectation') });
    },
  };
}

function retrying(actual: unknown, live: Claim, expectation: Expectation): Expectation {
  return new Proxy(expectation, {
    get(target, name) {
      const member = Reflect.get(target, name);
      if (name === 'not') return retrying(actual, live, member);
      if (typeof name !== 'string' || typeof member !== 'function') return member;
      if (name === 'withContext') return (text: string) => retrying(actual, live, member.call(target, text));
      // Where `expect` is `expectAsync`, these are about the promise itself.
      if (target.expector && /^toBe(Resolved|Rejected|Pending)/.test(name)) {
        target.expector.actual = actual;
        return member.bind(target);
      }
      return (...args: unknown[]) => assertLive(live, assertionOf(target, name, args));
    },
  });
}

/** An `expect` that asks again for live values. Any other value goes to the original untouched. */
export function retryingExpect<Original>(original: Original): Original {
  if (installed.has(original as Expect)) return original;
  const wrapped = new Proxy(original as Expect, {
    apply(target, _self, [actual]) {
      const live = claim(actual);
      return live ? retrying(actual, live, target(undefined)) : target(actual);
    },
  });
  installed.add(wrapped);
  return wrapped as Original;
}
