// Asks a live value again until a runner's own matcher is content with it.
import { messageOf } from '../../protocol/validate';
import { CallSite } from '../call-site';
import type { Claim } from '../live';
import { runOutside } from '../scheduler';
import { failureText, type Reading, readUntil } from '../source';

/** One use of a matcher, as a runner's binding describes it. */
export interface Assertion {
  /** The matcher's arguments. Promises among them are awaited first. */
  args: unknown[];
  /** Gives the matcher's complaint about a value, or nothing if it passes. */
  complain(value: unknown, args: unknown[]): string | undefined | Promise<string | undefined>;
  /** Such as `not.toBe(1)`, for a failure that had no value to try. */
  describe(args: unknown[]): string;
  /** Tells the runner how it ended. Without this, a failure rejects. */
  conclude?(failure: string | undefined, site: CallSite): void;
}

const isPromise = (value: unknown): boolean => typeof (value as PromiseLike<unknown>)?.then === 'function';

async function keepAsking({ source }: Claim, assertion: Assertion, args: unknown[], site: CallSite): Promise<void> {
  let complaint: string | undefined;
  const passes = async (reading: Reading<unknown>): Promise<boolean> => {
    try {
      if ('lack' in reading) throw reading.lack;
      complaint = await assertion.complain(reading.value, args);
    } catch (error) {
      complaint = `Expected a value that passes ${assertion.describe(args)}. ${messageOf(error)}`;
    }
    return complaint === undefined;
  };
  const timeout = source.timeout();
  const { reading, accepted } = await readUntil(source, passes, timeout, () => {});
  const failure = accepted ? undefined : await failureText(`${complaint} (asked for ${timeout} ms)`, source, reading);
  if (assertion.conclude) assertion.conclude(failure, site);
  else if (failure) throw new Error(failure);
}

/** Takes its turn at the spec's line, and keeps later lines waiting until it has ended. */
export function assertLive(live: Claim, assertion: Assertion): Promise<void> {
  const { scheduler } = live;
  const { args } = assertion;
  const site = new CallSite();
  if (scheduler.hasFlow) {
    // A flow's promises settle in their turn, so those among the arguments have had theirs.
    const task = async (letPass: () => void): Promise<void> => {
      letPass();
      await keepAsking(live, assertion, await Promise.all(args), site);
    };
    return scheduler.run('expect', task, site);
  }
  // Without a flow the assertion keeps its turn to the end, which is what makes later lines wait for it.
  const run = (expected: unknown[]): Promise<void> =>
    scheduler.run('expect', () => runOutside(() => keepAsking(live, assertion, expected, site)), site);
  return args.some(isPromise) ? scheduler.supervise(Promise.all(args).then(run)) : run(args);
}
