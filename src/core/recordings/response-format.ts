// How a request and a response are written in a file, in every version of the format.
import { isUtf8 } from 'node:buffer';
import { STATUS_CODES } from 'node:http';

import v = require('valibot');

import { hasOneBody, responseFields } from '../../protocol/schemas';
import { fields, flag, InputError, isObject, text } from '../../protocol/validate';
import type { WireReply } from '../../protocol/wire';
import type { Answer } from '../http/answer';
import { createAnswer, JSON_TYPE, lowerCaseHeaders } from '../http/answer';
import type { JsonDocument } from '../http/json/json-document';
import type { JsonPath } from '../http/json/json-text';
import { compactJson, indentJson, jsonTextOf } from '../http/json/json-text';
import type { RequestKey } from './request-key';
import { sha256 } from './request-key';

export const NEWEST_VERSION = 2;

/** A request of more than this is shown by its hash. */
const SHOWN_REQUEST = 64 * 1024;

type WrittenResponse = WireReply & { verbatim?: boolean; trailing?: string };

export function requireKnownVersion(file: unknown): void {
  if (isObject(file) && Number(file.version) > NEWEST_VERSION) {
    throw new InputError(`version ${file.version} needs a newer flowmock`, 500, ['version']);
  }
}

export function responseSchemaWith<More extends v.ObjectEntries>(
  more: More,
): v.GenericSchema<unknown, WrittenResponse & v.InferOutput<v.ObjectSchema<More, undefined>>> {
  return v.pipe(
    fields({ ...responseFields, ...more, verbatim: v.optional(flag), trailing: v.optional(text) }),
    v.check((response) => hasOneBody(response as WireReply), 'must have only one of json, body and base64'),
  ) as never;
}

/** `path` leads to the `json` of the response. */
export function answerOf(response: WrittenResponse, document: JsonDocument, path: JsonPath): Answer {
  const { status = 200, statusText, json, body = '', base64, verbatim, trailing = '' } = response;
  const headers = lowerCaseHeaders(response.headers);
  let bytes = base64 === undefined ? Buffer.from(body) : Buffer.from(base64, 'base64');
  if (json !== undefined) {
    bytes = Buffer.from((verbatim ? document.textAt(path) : document.compactAt(path)) + trailing);
    headers['content-type'] ??= JSON_TYPE;
  }
  const answer = createAnswer(status, headers, bytes, statusText);
  // Only the response to a HEAD is saved with a length, which is that of a body that it does not have.
  const { request } = document.value as { request?: { method?: unknown } };
  const length = request?.method === 'HEAD' && headers['content-length'];
  if (length) answer.headers['content-length'] = length;
  return answer;
}

export type Field = [name: string, text: string | undefined];

export const entry = (name: string, value: unknown, depth: number): Field => [
  name,
  value === undefined ? undefined : indentJson(JSON.stringify(value), depth),
];

export function printObject(entries: Field[], depth: number): string {
  const indent = '  '.repeat(depth);
  const lines = entries.flatMap(([name, value]) => (value === undefined ? [] : `${indent}  "${name}": ${value}`));
  return `{\n${lines.join(',\n')}\n${indent}}`;
}

/** JSON stays JSON wherever its exact bytes can be had back from the file. */
function bodyEntries({ body, headers }: Answer, depth: number): Field[] {
  if (body.length === 0) return [];
  const json = headers['content-type'] && jsonTextOf(body);
  // A checkout may change the file's line endings, so a body that has a carriage return is kept in a string.
  if (!json || /^\s|\r/.test(json)) {
    const isText = isUtf8(body) && !body.includes(0);
    return [isText ? entry('body', body.toString(), depth) : entry('base64', body.toString('base64'), depth)];
  }
  const value = json.trimEnd();
  const verbatim = compactJson(value) !== value;
  return [
    ['json', verbatim ? value : indentJson(value, depth)],
    entry('verbatim', verbatim || undefined, depth),
    entry('trailing', json.slice(value.length) || undefined, depth),
  ];
}

export function responseEntries(answer: Answer, method: string, depth: number): Field[] {
  const { status, statusText } = answer;
  const { 'content-length': length, ...headers } = answer.headers;
  return [
    entry('status', status, depth),
    entry('statusText', statusText && statusText !== STATUS_CODES[status] ? statusText : undefined, depth),
    entry('headers', method === 'HEAD' && length ? { ...headers, 'content-length': length } : headers, depth),
    ...bodyEntries(answer, depth),
  ];
}

/** The key as files show it, and as misses compare it. */
export function shownKey(key: RequestKey): RequestKey {
  return key.json && key.json.length > SHOWN_REQUEST ? { ...key, json: undefined, sha256: sha256(key.json) } : key;
}

export function printRequest(key: RequestKey): string {
  const printed = Object.entries(shownKey(key)).map(
    ([name, value]): Field => (name === 'json' && value ? [name, indentJson(value, 2)] : entry(name, value, 2)),
  );
  return printObject(printed, 1);
}
