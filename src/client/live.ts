import { inspect, isDeepStrictEqual } from 'node:util';
import type { Live } from './api';
import { CallSite } from './call-site';
import { checkTimeout } from './connection';
import type { Claim } from './life/assertion';
import { assertLive, complaintOf } from './life/assertion';
import { runOutside, type Scheduler } from './scheduler';
import { failureText, mapSource, type Reading, readUntil, readValue, type Source } from './source';
import { beforeDeadline, Supervisor } from './supervisor';

/** The read that a call queued at its own line. All values that are derived from the call share it. */
interface FirstRead {
  /** An assertion has taken over, and will do its own reading. */
  claimed: boolean;
  /** Someone waits for the value. */
  wanted: boolean;
}

const claims = new WeakMap<object, () => Claim>();

/** Takes over the reading of a live value. Gives nothing for any other value. */
export function claim(value: unknown): Claim | undefined {
  return claims.get(value as object)?.();
}

export const isLive = (value: unknown): boolean => claims.has(value as object);

/** Run as each live value is made, which is before any matcher sees it. */
export const beforeEachLive = new Set<() => void>();

function fits(expected: unknown, value: unknown): unknown {
  if (typeof expected === 'function') return runOutside(() => expected(value));
  if (expected instanceof RegExp && typeof value === 'string') return value.search(expected) >= 0;
  return isDeepStrictEqual(value, expected);
}

function until<Value>(scheduler: Scheduler, source: Source<Value>, expected: unknown, given?: number): Promise<Value> {
  return scheduler.run('until', async (letPass) => {
    const { timeout, text } = beforeDeadline(checkTimeout(given ?? source.timeout()));
    const accepts = (one: Reading<Value>): unknown => 'value' in one && fits(expected, one.value);
    const { reading, accepted } = await readUntil(source, accepts, timeout, letPass);
    if (accepted && 'value' in reading) return reading.value;
    const wanted = typeof expected === 'function' ? `a value for which ${expected} holds` : inspect(expected);
    const seen = 'value' in reading ? `last saw ${inspect(reading.value)}` : `saw no value: ${reading.lack.message}`;
    throw new Error(await failureText(`Expected ${wanted} within ${text}, but ${seen}`, source, reading));
  });
}

function should<Value>(live: Claim, check: (value: Value) => unknown, options?: { timeout?: number }): Promise<void> {
  if (typeof check !== 'function') throw new Error('should takes a function that throws while the value is wrong');
  return assertLive(live, {
    args: [],
    timeout: options?.timeout === undefined ? undefined : checkTimeout(options.timeout),
    describe: () => String(check),
    complain: (value) =>
      complaintOf(async () => {
        const result = await check(value as Value);
        if (!result && result !== undefined) throw new Error(`${check} is false for ${inspect(value)}`);
      }),
  });
}

/** After `chai.should()`, every object has a `should` too, and `live.should.eventually` has to stay chai's. */
function besideChai<Own extends object>(own: Own, live: object): Own {
  if (!('should' in Object.prototype)) return own;
  return new Proxy(own, { get: (_own, name) => Reflect.get(Object.prototype, 'should', live)[name] });
}

function build<Value>(
  scheduler: Scheduler,
  source: Source<Value>,
  first: FirstRead,
  prototype: object,
  read: () => Promise<Value>,
): Live<Value> {
  let result: Promise<Value> | undefined;
  const supervisor = Supervisor.current;
  const use = (): unknown => supervisor?.unread.delete(live);
  const plain = (): Promise<Value> => {
    use();
    first.wanted = true;
    result ??= read();
    return result;
  };
  const takeOver = (): Claim => {
    use();
    first.claimed = true;
    return { scheduler, source };
  };
  const members: Omit<Live<Value>, typeof Symbol.toStringTag | 'should'> = {
    // biome-ignore lint/suspicious/noThenProperty: a live value is a promise
    then: (onFulfilled, onRejected) => plain().then(onFulfilled, onRejected),
    catch: (onRejected) => plain().catch(onRejected),
    finally: (onFinally) => plain().finally(onFinally),
    map(derive) {
      use();
      return build(scheduler, mapSource(source, derive), first, prototype, () => plain().then(derive));
    },
    until: (expected, options) => until(takeOver().scheduler, source, expected, options?.timeout),
  };
  // The prototype makes it the same kind of promise that other calls return: the flow's, or a native one.
  const live = Object.assign(Object.create(prototype), members);
  const own: Live<Value>['should'] = (check, options) => should(takeOver(), check, options);
  Object.defineProperty(live, 'should', { get: () => besideChai(own, live) });
  claims.set(live, takeOver);
  if (supervisor?.wantsValuesRead()) supervisor.unread.set(live, new CallSite());
  return live;
}

/**
 * Queues one read at the spec line. That read waits for a first value only if someone wants the result by then,
 * since a live value may also be kept for later.
 */
export function createLive<Value>(scheduler: Scheduler, name: string, source: Source<Value>): Live<Value> {
  for (const prepare of beforeEachLive) prepare();
  const site = new CallSite();
  const first: FirstRead = { claimed: false, wanted: false };
  const waitForValue = (letPass: () => void): Promise<Value> => readValue(source, source.timeout(), letPass);
  const queued = scheduler.run(
    name,
    async (letPass): Promise<{ value: Value } | { lack?: Error }> => {
      if (first.wanted) return { value: await waitForValue(letPass) };
      return first.claimed ? {} : source.read();
    },
    site,
  );
  const read = (): Promise<Value> =>
    queued.then((reading) => ('value' in reading ? reading.value : scheduler.run(name, waitForValue, site)));
  return build(scheduler, source, first, Object.getPrototypeOf(queued), read);
}
