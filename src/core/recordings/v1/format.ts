import v = require('valibot');

import { fields, mapOf, text, validate, wholeNumber } from '../../../protocol/validate';
import type { Answer } from '../../http/answer';
import type { JsonDocument } from '../../http/json/json-document';
import type { RequestKey } from '../request-key';
import {
  answerOf,
  entry,
  printObject,
  printRequest,
  requireKnownVersion,
  responseEntries,
  responseSchemaWith,
} from '../response-format';
import type { Writes } from './position';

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

const responseSchema = responseSchemaWith({ after: v.optional(mapOf(text, wholeNumber(1))) });

const schema = fields({
  version: v.literal(VERSION, `must be ${VERSION}`),
  request: v.optional(v.unknown()),
  responses: v.pipe(v.array(responseSchema, 'must be an array'), v.minLength(1, 'must have at least one response')),
});

export function parseRecording(document: JsonDocument): Recording {
  const { value } = document;
  requireKnownVersion(value);
  const { request, responses } = validate(schema, value, 'the file');
  return {
    request,
    responses: responses.map((response, index) => ({
      after: response.after,
      answer: answerOf(response, document, ['responses', index, 'json']),
    })),
  };
}

export function printResponse({ after, answer }: RecordedResponse, method: string): string {
  return printObject([entry('after', after, 3), ...responseEntries(answer, method, 3)], 2);
}

export function printRecording(key: RequestKey, responses: RecordedResponse[]): string {
  const list = responses.map((response) => `    ${printResponse(response, key.method)}`).join(',\n');
  return `${printObject([entry('version', VERSION, 1), ['request', printRequest(key)], ['responses', `[\n${list}\n  ]`]], 0)}\n`;
}
