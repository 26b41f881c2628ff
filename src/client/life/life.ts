import { messageOf } from '../../protocol/validate';
import type { WireMark } from '../../protocol/wire';
import type { SpecOptions } from '../api';
import type { Connection } from '../connection';
import { verify } from '../verify';
import type { Outcome } from './spec-life';

/**
 * What flowmock does around the specs of a suite. A runner's binding calls these from its own hooks, and fails its
 * spec with the errors that it gets back.
 */
export interface Life {
  begin(): void;
  end(): Promise<unknown[]>;
  /** Starts a `describe`. The runner need not wait for this or for `leaveGroup`, since later calls do. */
  enterGroup(id: string, title?: string): Promise<void>;
  leaveGroup(id: string): Promise<void>;
  /** `title` is the spec's full name, under which it is recorded. */
  beginSpec(title?: string): Promise<void>;
  /** From here on, and while `applies`, a live value that nothing reads fails the spec. */
  wantValuesRead(applies?: () => boolean): void;
  /** Tells how long the runner will wait for what it runs now. */
  limitTime(timeLeft: () => number): void;
  /** Waits for all that the spec started, and gives the failures that it has not seen, those of `strict` too. */
  check(wasSkipped?: boolean): Promise<unknown[]>;
  /** Goes back to where the spec began. */
  endSpec(options?: { withHar?: boolean; hasPassed?: boolean }): Promise<Outcome>;
  /** Shows the traffic of a failed spec in the run's output, and keeps it in `trafficFolder`. */
  report(title: string, outcome: Outcome, isAttached?: boolean): void;
}

export const distinct = (errors: unknown[]): unknown[] => [
  ...new Map(errors.map((one) => [messageOf(one), one])).values(),
];

/** For `limitTime`. Runners take zero or less for no limit. */
export function countdown(timeout: number): () => number {
  const end = timeout > 0 ? performance.now() + timeout : Infinity;
  return () => end - performance.now();
}

/** For a runner that takes one error a test. The first keeps its stack and its diff. */
export function asOneError(errors: unknown[]): unknown {
  const [first, ...others] = distinct(errors);
  if (others.length === 0) return first;
  const error = first instanceof Error ? first : new Error(String(first));
  const more = others.map((one) => `\n\nAlso: ${(one instanceof Error && one.stack) || messageOf(one)}`).join('');
  const message = error.message + more;
  return Object.assign(error, { stack: error.stack?.replace(error.message, () => message), message });
}

export function throwAny(errors: unknown[]): void {
  if (errors.length > 0) throw asOneError(errors);
}

export function checkStrictly(
  connection: Connection,
  strict: SpecOptions['strict'],
  from?: WireMark,
): Promise<unknown[]> {
  if (!strict) return Promise.resolve([]);
  return connection.scheduler
    .enqueue(() => verify(connection, strict === true ? {} : strict, from))
    .then(
      () => [],
      // Its stack would show only flowmock's own lines.
      (error) => [Object.assign(error, { stack: `Error: ${messageOf(error)}` })],
    );
}

/** Two specs of one name must not share a recording. A retry is the same spec, and has the same `id`. */
export function uniqueTitles(): (title: string, id: unknown) => string {
  const idsByTitle = new Map<string, unknown[]>();
  return (title, id) => {
    const ids = idsByTitle.get(title) ?? [];
    if (!ids.includes(id)) idsByTitle.set(title, [...ids, id]);
    const turn = ids.includes(id) ? ids.indexOf(id) + 1 : ids.length + 1;
    return turn > 1 ? `${title} (${turn})` : title;
  };
}
