// Compares a recorded answer with a live one by their shape, since their values may differ by right.

import { REDACTED } from '../../protocol/secrets';
import { isObject } from '../../protocol/validate';
import type { Answer } from '../http/answer';
import { tryParseJson } from '../http/json/json-text';
import { essenceOf } from './messages';

export interface Drift {
  changes: string[];
  /** Fields that only the live answer has. */
  news: string[];
}

/** Keys that are data, as in a map by id or by date. */
const DATA_KEY = /^[\d.:T-]+Z?$|^[\da-f-]{16,}$/i;

const mediaTypeOf = ({ headers }: Answer): string => essenceOf(headers['content-type'] ?? 'none');
const typeOf = (value: unknown): string => (Array.isArray(value) ? 'array' : typeof value);

/** Neither `null` nor a stand-in says what type a field has. */
const isTelling = (value: unknown): boolean =>
  value !== null && !(typeof value === 'string' && (value.startsWith(REDACTED) || value.startsWith('{flowmock:=')));

/** All values that stand at one place are compared together, so that the items of a list may differ. */
function compare(recorded: unknown[], live: unknown[], path: string, drift: Drift): void {
  const [old, now] = [recorded, live].map((values) => values.filter(isTelling)) as [unknown[], unknown[]];
  const [before, after] = [old, now].map((values) => [...new Set(values.map(typeOf))].sort()) as [string[], string[]];
  if (before.length === 0 || after.length === 0) return;
  if (after.some((type) => !before.includes(type)))
    drift.changes.push(`${path} was ${before.join(' or ')}, and is ${after.join(' or ')} now`);
  compare(old.filter(Array.isArray).flat(), now.filter(Array.isArray).flat(), `${path}[]`, drift);
  const [oldObjects, newObjects] = [old.filter(isObject), now.filter(isObject)];
  if (oldObjects.length === 0 || newObjects.length === 0) return;
  const [oldFields, newFields] = [fieldsOf(oldObjects), fieldsOf(newObjects)];
  for (const [name, values] of oldFields) {
    const others = newFields.get(name);
    if (others) compare(values, others, `${path}.${name}`, drift);
    // One that only some items had may just be absent from these.
    else if (name !== '*' && values.length === oldObjects.length) drift.changes.push(`${path}.${name} is gone`);
  }
  for (const name of newFields.keys()) if (name !== '*' && !oldFields.has(name)) drift.news.push(`${path}.${name}`);
}

function fieldsOf(objects: object[]): Map<string, unknown[]> {
  const fields = new Map<string, unknown[]>();
  for (const [key, value] of objects.flatMap(Object.entries)) {
    const name = DATA_KEY.test(key) ? '*' : key;
    if (!fields.get(name)?.push(value)) fields.set(name, [value]);
  }
  return fields;
}

export function driftOf(recorded: Answer, live: Answer): Drift {
  const drift: Drift = { changes: [], news: [] };
  const [before, after] = [recorded, live].map(({ body }) => tryParseJson(body.toString()));
  if (recorded.status !== live.status) drift.changes.push(`status was ${recorded.status}, and is ${live.status} now`);
  else if (mediaTypeOf(recorded) !== mediaTypeOf(live) && recorded.body.length > 0)
    drift.changes.push(`content-type was ${mediaTypeOf(recorded)}, and is ${mediaTypeOf(live)} now`);
  else if (before !== undefined && after !== undefined) compare([before], [after], 'json', drift);
  else if (before !== undefined && mediaTypeOf(recorded).endsWith('json'))
    drift.changes.push('the body is not JSON any more');
  return drift;
}
