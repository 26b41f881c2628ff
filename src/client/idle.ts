import { setTimeout } from 'node:timers/promises';
import { isObject } from '../protocol/validate';
import type { WireActivity } from '../protocol/wire';
import type { IdleOptions } from './api';
import { type Connection, checkTimeout } from './connection';
import { decodeRequest, splitMatches } from './encode';
import { runOutside } from './scheduler';
import { beforeDeadline } from './supervisor';

const DEFAULT_QUIET = 500;
const POLL_INTERVAL = 20;
const LISTED = 10;

export function listOf(summaries: string[]): string {
  const more = summaries.length > LISTED ? [`(${summaries.length - LISTED} more)`] : [];
  return [...summaries.slice(0, LISTED), ...more].map((line) => `\n  ${line}`).join('');
}

/** The quiet time counts from the call at the earliest, since the request of a click may still be on its way. */
export async function waitForIdle(connection: Connection, options: IdleOptions = {}): Promise<void> {
  if (!isObject(options) || Object.keys(options).some((name) => !['quiet', 'timeout', 'ignore'].includes(name))) {
    throw new Error('The options must be an object with only quiet, timeout and ignore');
  }
  const quiet = checkTimeout(options.quiet ?? DEFAULT_QUIET, 'quiet');
  const { timeout, text } = beforeDeadline(checkTimeout(options.timeout ?? connection.timeout));
  const { data: ignore, tests } = splitMatches((options as IdleOptions).ignore ?? []);
  const counts = async ({ request }: WireActivity['requests'][number]): Promise<boolean> =>
    !request || !(await Promise.all(tests.map((test) => test(decodeRequest(request))))).some(Boolean);
  const start = performance.now();
  let busyAt = start;
  let after: number | undefined;
  for (;;) {
    const asked = performance.now();
    const activity = await connection.send<WireActivity>('POST', 'activity', {
      after,
      ignore,
      whole: tests.length > 0,
    });
    const verdicts = await runOutside(() => Promise.all(activity.requests.map(counts)));
    const busy = activity.requests.filter((_request, index) => verdicts[index]);
    after = activity.version;
    if (busy.length === 0 && asked - busyAt >= quiet) return;
    if (busy.length > 0) busyAt = performance.now();
    if (busy.length > 0 && busyAt - start >= timeout) {
      const open = busy.filter((one) => one.open);
      const list = listOf((open.length > 0 ? open : busy).map(({ summary }) => summary));
      const what = open.length > 0 ? 'Still open' : 'Requests keep coming';
      throw new Error(
        `The traffic was not idle for ${quiet} ms within ${text}. ${what}:${list}\nTo leave one out, name it in ignore`,
      );
    }
    await setTimeout(POLL_INTERVAL);
  }
}
