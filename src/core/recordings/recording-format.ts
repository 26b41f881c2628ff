// Version 1 of flowmock's own file format, as docs/recordings.md describes it.
import { isUtf8 } from 'node:buffer';
import { STATUS_CODES } from 'node:http';

import v = require('valibot');

import { hasOneBody, responseFields } from '../../protocol/schemas';
import { fields, flag, InputError, isObject, mapOf, text, validate, wholeNumber } from '../../protocol/validate';
import { type Answer, createAnswer, JSON_TYPE, lowerCaseHeaders } from '../http/answer';
import type { JsonDocument } from '../http/json/json-document';
import { compactJson, indentJson, type JsonPath, jsonTextOf } from '../http/json/json-text';
import type { Writes } from './position';
import type { RequestKey } from './request-key';

const VERSION = 1;

export interface RecordedResponse {
  /** The writes that came before it. */
  after?: Writes;
  answer: Answer;
}

export interface Recording {
  /** For people and for explanations. The file's name is what finds it. */
  request: unknown;
  responses: RecordedResponse[];
}

const responseSchema = v.pipe(
  fields({
    after: v.optional(mapOf(text, wholeNumber(1))),
    ...responseFields,
    verbatim: v.optional(flag),
    trailing: v.optional(text),
  }),
  v.check((response) => hasOneBody(response), 'must have only one of json, body and base64'),
);

const schema = fields({
  version: v.literal(VERSION, `must be ${VERSION}`),
  request: v.optional(v.unknown()),
  responses: v.pipe(v.array(responseSchema, 'must be an array'), v.minLength(1, 'must have at least one response')),
});

function answerOf(response: v.InferOutput<typeof responseSchema>, document: JsonDocument, path: JsonPath): Answer {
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

export function parseRecording(document: JsonDocument): Recording {
  const { value } = document;
  if (isObject(value) && Number(value.version) > VERSION) {
    throw new InputError(`version ${value.version} needs a newer flowmock`, 500, ['version']);
  }
  const { request, responses } = validate(schema, value, 'the file');
  return {
    request,
    responses: responses.map((response, index) => ({
      after: response.after,
      answer: answerOf(response, document, ['responses', index, 'json']),
    })),
  };
}

type Entry = [name: string, text: string | undefined];

const entry = (name: string, value: unknown, depth: number): Entry => [
  name,
  value === undefined ? undefined : indentJson(JSON.stringify(value), depth),
];

function printObject(entries: Entry[], depth: number): string {
  const indent = '  '.repeat(depth);
  const lines = entries.flatMap(([name, value]) => (value === undefined ? [] : `${indent}  "${name}": ${value}`));
  return `{\n${lines.join(',\n')}\n${indent}}`;
}

/** JSON stays JSON wherever its exact bytes can be had back from the file. */
function bodyEntries({ body, headers }: Answer): Entry[] {
  if (body.length === 0) return [];
  const json = headers['content-type'] && jsonTextOf(body);
  // A checkout may change the file's line endings, so a body that has a carriage return is kept in a string.
  if (!json || /^\s|\r/.test(json)) {
    const isText = isUtf8(body) && !body.includes(0);
    return [isText ? entry('body', body.toString(), 3) : entry('base64', body.toString('base64'), 3)];
  }
  const value = json.trimEnd();
  const verbatim = compactJson(value) !== value;
  return [
    ['json', verbatim ? value : indentJson(value, 3)],
    entry('verbatim', verbatim || undefined, 3),
    entry('trailing', json.slice(value.length) || undefined, 3),
  ];
}

export function printResponse({ after, answer }: RecordedResponse, method: string): string {
  const { status, statusText } = answer;
  const { 'content-length': length, ...headers } = answer.headers;
  return printObject(
    [
      entry('after', after, 3),
      entry('status', status, 3),
      entry('statusText', statusText && statusText !== STATUS_CODES[status] ? statusText : undefined, 3),
      entry('headers', method === 'HEAD' && length ? { ...headers, 'content-length': length } : headers, 3),
      ...bodyEntries(answer),
    ],
    2,
  );
}

export function printRecording(key: RequestKey, responses: RecordedResponse[]): string {
  const request = Object.entries(key).map(
    ([name, value]): Entry => (name === 'json' ? [name, indentJson(value, 2)] : entry(name, value, 2)),
  );
  const list = responses.map((response) => `    ${printResponse(response, key.method)}`).join(',\n');
  const entries: Entry[] = [
    entry('version', VERSION, 1),
    ['request', printObject(request, 1)],
    ['responses', `[\n${list}\n  ]`],
  ];
  return `${printObject(entries, 0)}\n`;
}
