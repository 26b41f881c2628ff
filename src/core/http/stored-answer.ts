// What a server makes of a whole answer for a request with conditions, a range or a choice of encodings (RFC 9110).
import type { IncomingHttpHeaders } from 'node:http';
import type Fresh from 'fresh';
import type RangeParser from 'range-parser';
import { type Answer, createAnswer, NO_BYTES } from './answer';
import type * as Encodings from './content-encoding';
import { DEFAULT_LIMITS } from './limits';

/** With any of these a server may send less than the whole answer. */
export const CONDITIONS = [
  'if-match',
  'if-unmodified-since',
  'if-none-match',
  'if-modified-since',
  'if-range',
  'range',
];

const MAX_RANGES = 100;

export function hasConditions(headers: IncomingHttpHeaders): boolean {
  return Boolean(
    headers.range ??
      headers['if-none-match'] ??
      headers['if-modified-since'] ??
      headers['if-match'] ??
      headers['if-unmodified-since'],
  );
}

const isStrongMatch = (tag: string, etag: unknown): boolean => tag === etag && !tag.startsWith('W/');

/** A condition on a validator that the answer lacks is passed over, as most mocks have none. */
function failsPrecondition(asked: IncomingHttpHeaders, { headers }: Answer): boolean {
  const tags = asked['if-match'];
  if (tags === undefined)
    return Date.parse(String(headers['last-modified'])) > Date.parse(asked['if-unmodified-since'] ?? '');
  return (
    headers.etag !== undefined &&
    tags !== '*' &&
    !tags.split(',').some((tag) => isStrongMatch(tag.trim(), headers.etag))
  );
}

function isUnchanged(asked: IncomingHttpHeaders, { headers }: Answer): boolean {
  const fresh: typeof Fresh = require('fresh');
  // The request's Cache-Control speaks to caches, not to the server, so `fresh` does not get it.
  const conditions = { 'if-none-match': asked['if-none-match'], 'if-modified-since': asked['if-modified-since'] };
  return fresh(conditions, headers);
}

function withoutContent(status: number, { headers }: Answer, more = {}): Answer {
  const kept = Object.entries(headers).filter(([name]) => !/^content-(type|encoding|language)$/.test(name));
  return createAnswer(status, { ...Object.fromEntries(kept), ...more }, NO_BYTES);
}

function partOf(asked: IncomingHttpHeaders, answer: Answer): Answer {
  const { headers, body } = answer;
  const { range = '', 'if-range': validator } = asked;
  const isCurrent =
    validator === undefined || isStrongMatch(String(validator), headers.etag) || validator === headers['last-modified'];
  if (!/^bytes=[\d\s,-]+$/i.test(range) || !isCurrent || headers['accept-ranges'] === 'none' || body.length === 0)
    return answer;
  const parse: typeof RangeParser = require('range-parser');
  // The last bytes of a shorter body are all of it, which the library takes for a range that cannot be met.
  const ranges = parse(
    body.length,
    range.replace(/([=,]\s*-)(\d+)/g, (_all, start, count) => start + Math.min(count, body.length)),
    { combine: true },
  );
  if (ranges === -1) return withoutContent(416, answer, { 'content-range': `bytes */${body.length}` });
  if (ranges === -2 || ranges.length > MAX_RANGES) return answer;
  const parts = ranges.map(({ start, end }) => ({
    range: `bytes ${start}-${end}/${body.length}`,
    bytes: body.subarray(start, end + 1),
  }));
  const ranged = { ...headers, 'accept-ranges': 'bytes' };
  if (parts[0] && !parts[1]) return createAnswer(206, { ...ranged, 'content-range': parts[0].range }, parts[0].bytes);
  const boundary = crypto.randomUUID();
  const type = headers['content-type'] ? `Content-Type: ${headers['content-type']}\r\n` : '';
  const chunks = parts.flatMap(({ range: which, bytes }) => [
    Buffer.from(`--${boundary}\r\n${type}Content-Range: ${which}\r\n\r\n`),
    bytes,
    Buffer.from('\r\n'),
  ]);
  const all = Buffer.concat([...chunks, Buffer.from(`--${boundary}--\r\n`)]);
  return createAnswer(206, { ...ranged, 'content-type': `multipart/byteranges; boundary=${boundary}` }, all);
}

function inAcceptedEncoding(accepted: string, answer: Answer): Answer {
  const taken = accepted
    .toLowerCase()
    .split(',')
    .filter((item) => !/;\s*q=0(\.0*)?\s*$/.test(item))
    .map((item) => item.replace(/;.*/, '').trim());
  const used = String(answer.headers['content-encoding'])
    .toLowerCase()
    .split(/\s*,\s*/);
  if (taken.includes('*') || used.every((encoding) => taken.includes(encoding))) return answer;
  const { decoded }: typeof Encodings = require('./content-encoding');
  const { status, headers, body, statusText } = decoded(answer, DEFAULT_LIMITS.bodyBytes);
  return createAnswer(status, headers, body, statusText);
}

/** Conditions on a write are about the state before it, which its answer does not tell. */
export function shapeFor(method: string, asked: IncomingHttpHeaders, whole: Answer): Answer {
  const accepted = whole.headers['content-encoding'] && asked['accept-encoding'];
  const answer = accepted ? inAcceptedEncoding(String(accepted), whole) : whole;
  if (answer.status !== 200 || !hasConditions(asked) || (method !== 'GET' && method !== 'HEAD')) return answer;
  if (failsPrecondition(asked, answer)) return withoutContent(412, answer);
  if (isUnchanged(asked, answer)) return withoutContent(304, answer);
  return method === 'GET' ? partOf(asked, answer) : answer;
}
