// Asks a live value again until a runner's own matcher is content with it.
import { inspect, stripVTControlCharacters } from 'node:util';
import { messageOf } from '../../protocol/validate';
import { CallSite } from '../call-site';
import { runOutside, type Scheduler } from '../scheduler';
import { failureText, type Reading, readUntil, type Source } from '../source';
import { beforeDeadline } from '../supervisor';

/** What an assertion needs of a live value. */
export interface Claim {
  scheduler: Scheduler;
  source: Source<unknown>;
}

/** One use of a matcher, as a runner's binding describes it. */
export interface Assertion {
  /** The matcher's arguments. Promises among them are awaited first. */
  args: unknown[];
  /** Gives the matcher's complaint about a value, or nothing if it passes. */
  complain(value: unknown, args: unknown[]): string | undefined | Promise<string | undefined>;
  /** Such as `not.toBe(1)`, for a failure that had no value to try. */
  describe(args: unknown[]): string;
  /** In place of the backend's. */
  timeout?: number;
  /** True once a later assertion has taken this one's place. */
  isCancelled?(): boolean;
  /** Tells the runner how it ended. Without this, a failure rejects. */
  conclude?(failure: string | undefined, site: CallSite): void;
}

export const isPromise = (value: unknown): boolean => typeof (value as PromiseLike<unknown>)?.then === 'function';

/** Runs an assertion that throws, and gives what it said. Colours would show as escapes. */
export async function complaintOf(attempt: () => unknown): Promise<string | undefined> {
  try {
    await attempt();
    return undefined;
  } catch (error) {
    return stripVTControlCharacters(messageOf(error)).trim();
  }
}

/** Such as `not.toBe(1)`. */
export const callText = (name: string, args: unknown[]): string =>
  `${name}(${args.map((one) => inspect(one)).join(', ')})`;

async function keepAsking({ source }: Claim, assertion: Assertion, args: unknown[], site: CallSite): Promise<void> {
  if (assertion.isCancelled?.()) return;
  let complaint: string | undefined;
  const passes = async (reading: Reading<unknown>): Promise<boolean> => {
    try {
      if ('lack' in reading) throw reading.lack;
      complaint = await assertion.complain(reading.value, args);
    } catch (error) {
      complaint = `Expected a value that passes ${assertion.describe(args)}. ${messageOf(error)}`;
    }
    return complaint === undefined || assertion.isCancelled?.() === true;
  };
  const { timeout, text } = beforeDeadline(assertion.timeout ?? source.timeout());
  const { reading, accepted } = await readUntil(source, passes, timeout, () => {});
  const failure = accepted ? undefined : await failureText(`${complaint} (asked for ${text})`, source, reading);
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
      const expected = await Promise.all(args);
      await runOutside(() => keepAsking(live, assertion, expected, site));
    };
    return scheduler.run('expect', task, site);
  }
  // Without a flow the assertion keeps its turn to the end, which is what makes later lines wait for it.
  const run = (expected: unknown[]): Promise<void> =>
    scheduler.run('expect', () => scheduler.asserting(() => keepAsking(live, assertion, expected, site)), site);
  return args.some(isPromise) ? scheduler.supervise(Promise.all(args).then(run)) : run(args);
}
