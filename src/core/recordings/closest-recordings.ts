import type { Candidate } from '../../protocol/closeness';
import { distance, nearest } from '../../protocol/closeness';
import { isObject } from '../../protocol/validate';
import type { Difference } from '../../protocol/wire';
import { parseFields } from '../http/body';
import { subsetDifferences } from '../http/json/json-subset';
import { type RequestKey, slugOf } from './request-key';

/** Files are picked by name, and only this many are opened. */
const OPENED = 50;

function partsOf({ method, url, ...body }: Record<string, unknown>): Record<string, unknown> {
  const [path, query = ''] = String(url).split(/\?(.*)/s);
  return { method, path, query: parseFields(query), ...body };
}

function differencesOf(recorded: Record<string, unknown>, asked: Record<string, unknown>): Difference[] {
  return [...new Set([...Object.keys(recorded), ...Object.keys(asked)])].flatMap((field) => {
    const missing = subsetDifferences(recorded[field], asked[field], field);
    const extra = subsetDifferences(asked[field], recorded[field], field).filter(({ actual }) => actual === undefined);
    const added = extra.filter((one) => !missing.some((other) => other.field === one.field));
    return [...missing, ...added.map((one) => ({ field: one.field, expected: undefined, actual: one.expected }))];
  });
}

const isPlainValue = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';

/** The options that would make a request find a recording from which it differs only in some values. */
function adviceOn(differences: Difference[]): string | undefined {
  if (
    differences.length === 0 ||
    !differences.every(
      ({ field, expected, actual }) =>
        /^(query|form|json)[.[]/.test(field) && isPlainValue(expected) && isPlainValue(actual),
    )
  )
    return undefined;
  const namesIn = (place: RegExp): string[] =>
    [
      ...new Set(
        differences
          .filter(({ field }) => place.test(field))
          .map(({ field }) => field.replace(/^json.*/s, (path) => path.replace(/\[\d+\]/g, '')).replace(/^\w+\.?/, '')),
      ),
    ].filter(Boolean);
  const lists = Object.entries({
    ignoreParameters: namesIn(/^(query|form)/),
    ignoreJsonFields: namesIn(/^json/),
  }).filter(([, names]) => names.length > 0);
  const options = lists.map(([option, names]) => `${option}: [${names.map((name) => `'${name}'`).join(', ')}]`);
  return options.length > 0
    ? `If that differs on every run, set ${options.join(' and ')}, and record again`
    : undefined;
}

export function closestRecordings(key: RequestKey, names: string[], read: (name: string) => unknown): Candidate[] {
  const slug = slugOf(key);
  const asked = partsOf({ ...key, json: key.json && JSON.parse(key.json) });
  // Of the answers to one request, one is enough.
  const distinct = new Map(names.map((name) => [name.split('.', 2).join(), name]));
  const ranked = [...distinct.values()].map((name) => ({ name, away: distance(name.split('.', 1).join(''), slug) }));
  ranked.sort((left, right) => left.away - right.away);
  const candidates = ranked.slice(0, OPENED).flatMap(({ name }) => {
    try {
      const request = read(name);
      if (!isObject(request)) return [];
      return {
        title: `recording ${request.method} ${request.url} (${name})`,
        differences: differencesOf(partsOf(request), asked),
      };
    } catch {
      // A damaged file reports itself when its own request comes.
      return [];
    }
  });
  return nearest(candidates, 2).map((candidate, index) => ({
    ...candidate,
    advice: index === 0 ? adviceOn(candidate.differences) : undefined,
  }));
}
