import { setTimeout } from 'node:timers/promises';
import { printable } from '../protocol/escapes';
import { redactUrl } from '../protocol/secrets';
import { beforeDeadline } from './supervisor';

/** While news keep coming, a wait looks once in this many milliseconds. */
const BURST = 25;
/** A request changes as it comes and as it ends, and the wait for one or two must not be put off. */
const LOOKS_BEFORE_BURST = 4;

/** What one look at a server gave: a value, or the reason why there is none yet. */
export type Reading<Value> = { version: number; secrets?(): string[]; memo?: unknown } & (
  | { value: Value }
  | { lack: Error /** True if a plain read should fail now instead of waiting. */; final?: boolean }
);

export interface Wait {
  /** The version of the last reading. */
  after: number;
  /** What the source noted in the last reading, so that it need not ask for all that again. */
  memo?: unknown;
  timeout: number;
}

/** Something that can be read again. */
export interface Source<Value> {
  /** With `wait`, answers when there may be news or when its time is up. */
  read(wait?: Wait): Promise<Reading<Value>>;
  /** What a failure message should add, such as the requests that did arrive. */
  explain(): Promise<string>;
  timeout(): number;
}

export function mapSource<Value, Mapped>(
  source: Source<Value>,
  derive: (value: Value) => Mapped | PromiseLike<Mapped>,
): Source<Mapped> {
  return { ...source, read: async (wait) => mapReading(await source.read(wait), derive) };
}

/** A function that throws on this value may work on a later one, so its error is only a lack. */
async function mapReading<Value, Mapped>(
  reading: Reading<Value>,
  derive: (value: Value) => Mapped | PromiseLike<Mapped>,
): Promise<Reading<Mapped>> {
  if ('lack' in reading) return reading;
  const { value, ...rest } = reading;
  try {
    return { ...rest, value: await derive(value) };
  } catch (error) {
    return { ...rest, lack: error instanceof Error ? error : new Error(String(error)), final: true };
  }
}

/** Reads until a reading is accepted or the time is up, and gives the last one. */
export async function readUntil<Value>(
  source: Source<Value>,
  accepts: (reading: Reading<Value>) => unknown,
  timeout: number,
  letPass: () => void,
): Promise<{ reading: Reading<Value>; accepted: boolean }> {
  const deadline = performance.now() + timeout;
  let reading = await source.read();
  letPass();
  for (let inRow = 0; ; ) {
    const began = performance.now();
    if (await accepts(reading)) return { reading, accepted: true };
    const judged = performance.now();
    if (judged >= deadline) return { reading, accepted: false };
    // A matcher that is slow on a long list gets a small share of the time.
    if (inRow >= LOOKS_BEFORE_BURST)
      await setTimeout(Math.min(deadline - judged, Math.max(BURST, 4 * (judged - began))));
    const asked = performance.now();
    reading = await source.read({
      after: reading.version,
      memo: reading.memo,
      timeout: Math.max(0, Math.ceil(deadline - asked)),
    });
    inRow = performance.now() - asked < BURST ? inRow + 1 : 0;
  }
}

/** A failure message with what the source knows, and without the credentials that the reading holds. */
export async function failureText(
  headline: string,
  source: Source<unknown>,
  { secrets = () => [] }: Reading<unknown>,
): Promise<string> {
  const text = [printable(headline, '\n\t'), await source.explain()].filter(Boolean).join('\n');
  return [...new Set(secrets())].reduce((cleaned, secret) => cleaned.replaceAll(secret, '(hidden)'), redactUrl(text));
}

/** Waits for a first value, and reads once. */
export async function readValue<Value>(source: Source<Value>, given: number, letPass: () => void): Promise<Value> {
  const { timeout, text } = beforeDeadline(given);
  const { reading } = await readUntil(source, (one) => 'value' in one || one.final, timeout, letPass);
  if ('value' in reading) return reading.value;
  if (reading.final) throw reading.lack;
  throw new Error(await failureText(`${reading.lack.message} within ${text}`, source, reading));
}
