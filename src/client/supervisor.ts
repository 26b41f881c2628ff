import type { CallSite } from './call-site';

/** What a failing wait needs to fetch its explanation, on a busy machine too. */
const TIME_TO_EXPLAIN = { least: 300, most: 1000 };

const NEVER_READ = `was never awaited or asserted on. A matcher that cannot wait sees only a promise, and may pass whatever the page sends.
  Ask until it holds: await live.should((value) => { /* the assertion */ })
  Or take expect from flowmock's binding for this runner, or read the value once with await`;

/** A promise that knows whether anyone has asked for its outcome. */
class WatchedPromise<Value> extends Promise<Value> {
  static override readonly [Symbol.species] = Promise;
  observed = false;

  // biome-ignore lint/suspicious/noThenProperty: this is a promise
  override then<Fulfilled = Value, Rejected = never>(
    onFulfilled?: ((value: Value) => Fulfilled | PromiseLike<Fulfilled>) | null,
    onRejected?: ((reason: unknown) => Rejected | PromiseLike<Rejected>) | null,
  ): Promise<Fulfilled | Rejected> {
    this.observed = true;
    return super.then(onFulfilled, onRejected);
  }
}

/** Keeps the failures of calls that nobody awaited, so that they fail their own spec and not the process. */
export class Supervisor {
  /** Those of the suites that are running, the innermost last. */
  static readonly active = new Set<Supervisor>();
  /** Milliseconds until the runner gives up on the test, step or hook that is running. */
  timeLeft: () => number = () => Infinity;
  /** Says whether a live value that is made now has to be read. One from a hook may be kept for some tests alone. */
  wantsValuesRead: () => boolean = () => false;
  /** The live values that have to be read, and were not so far. */
  readonly unread = new Map<object, CallSite>();
  private readonly running = new Set<Promise<unknown>>();
  private failures: Array<{ error: unknown; promise?: { observed: boolean } }> = [];

  constructor(private readonly onReport?: (error: unknown) => void) {}

  /** The one for the running spec, under a test runner. */
  static get current(): Supervisor | undefined {
    return [...Supervisor.active].at(-1);
  }

  watch<Value>(call: Promise<Value>): Promise<Value> {
    const promise = new WatchedPromise<Value>((resolve) => resolve(call));
    const ended: Promise<unknown> = Promise.prototype.then
      .call(promise, undefined, (error) => this.failures.push({ error, promise }))
      .then(() => this.running.delete(ended));
    this.running.add(ended);
    return promise;
  }

  /** For a failure that belongs to no call, such as that of a reply function. */
  report(error: unknown): void {
    if (this.onReport) this.onReport(error);
    else this.failures.push({ error });
  }

  /** Waits for all calls, and gives the failures that nobody has seen. */
  async collect(): Promise<unknown[]> {
    while (this.running.size > 0) await Promise.all(this.running);
    const unseen = this.failures.filter(({ promise }) => !promise?.observed);
    const unread = [...this.unread.values()].map((site) =>
      site.blame(`The live value${site.place ? ` at ${site.place}` : ''} ${NEVER_READ}`),
    );
    this.failures = [];
    this.unread.clear();
    return [...unseen.map(({ error }) => error), ...unread];
  }
}

/** Shortens a wait that the runner would cut off, which would lose its explanation. */
export function beforeDeadline(timeout: number): { timeout: number; text: string } {
  const all = Supervisor.current?.timeLeft() ?? Infinity;
  const kept = Math.min(Math.max(TIME_TO_EXPLAIN.least, all / 10), TIME_TO_EXPLAIN.most, all / 2);
  const left = Math.max(0, Math.floor(all - kept));
  return left < timeout
    ? { timeout: left, text: `${left} ms, which is all that the runner's own timeout left` }
    : { timeout, text: `${timeout} ms` };
}
