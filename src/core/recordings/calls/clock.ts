// Finds the time of day in a text: as seconds, as milliseconds, or as ISO 8601 with or without its separators.

export const TIME =
  /(?<![\d.])(?:\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?|20\d{6}T?\d{6}(?:\d{3}|\.\d+)?Z?|\d{13}(?:\.\d+)?|\d{10}(?:\.\d+)?)(?!\d)/g;

const COMPACT = /^(\d{4})(\d\d)(\d\d)T?(\d\d)(\d\d)(\d\d)\.?(\d*)/;

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
/** A page may send the time at which it loaded, and a browser on a Grid has a clock of its own. */
const NEAR = 10 * MINUTE;
/** How exact a time such as "a day ago" has to be. Any wider, and a fixed date would be taken for one. */
const EXACT = 2500;
const FARTHEST = 400 * 24 * HOUR;

function readingsOf(written: string): number[] {
  // The last zero stands in for a fraction that is absent.
  const iso = written.replace(COMPACT, '$1-$2-$3T$4:$5:$6.$070').replace(' ', 'T');
  if (/^\d+(\.|$)/.test(iso)) return [Number(iso) * (Number(iso) < 1e11 ? 1000 : 1)];
  // Without a zone it is the browser's time, or UTC.
  return [Date.parse(iso), Date.parse(`${iso}Z`)];
}

function isToday(date: string, now: number): boolean {
  return [now, now - new Date(now).getTimezoneOffset() * MINUTE].some((time) =>
    new Date(time).toISOString().startsWith(date),
  );
}

/** Such as `{now}` or `{now-24h}` for a time that moves with the clock, and nothing for a fixed one. */
export function clockNameOf(written: string, now: number): string | undefined {
  if (written.length === 10 && written.includes('-')) return isToday(written, now) ? '{today}' : undefined;
  const times = readingsOf(written);
  if (times.some((time) => Math.abs(time - now) < NEAR)) return '{now}';
  for (const time of times.filter((one) => Math.abs(one - now) < FARTHEST && one % HOUR !== 0)) {
    const hours = Math.round((time - now) / HOUR);
    if (Math.abs(time - now - hours * HOUR) < EXACT) return `{now${hours > 0 ? '+' : ''}${hours}h}`;
  }
  return undefined;
}
