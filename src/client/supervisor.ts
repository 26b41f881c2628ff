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
  /** The one for the running spec, under a test runner. */
  static current?: Supervisor;
  private readonly running = new Set<Promise<unknown>>();
  private failures: Array<{ error: unknown; promise?: { observed: boolean } }> = [];

  constructor(private readonly onReport?: (error: unknown) => void) {}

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
    this.failures = [];
    return unseen.map(({ error }) => error);
  }
}
