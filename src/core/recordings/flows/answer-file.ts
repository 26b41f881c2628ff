// One response to one request. Its name comes from its content, so equal answers share a file and shards never clash.
import v = require('valibot');

import { responseFields } from '../../../protocol/schemas';
import { fields, flag, text, validate, wholeNumber } from '../../../protocol/validate';
import type { Answer } from '../../http/answer';
import type { JsonDocument } from '../../http/json/json-document';
import { isTemplate } from '../calls/saved-answer';
import type { StreamEvent } from '../recording-store';
import { type RequestKey, sha256 } from '../request-key';
import {
  answerOf,
  entry,
  NEWEST_VERSION,
  printObject,
  printRequest,
  requireKnownVersion,
  responseEntries,
  responseSchemaWith,
} from '../response-format';

export interface SavedAnswer {
  answer: Answer;
  stream?: { events: StreamEvent[]; open: boolean };
}

export interface ParsedAnswer extends SavedAnswer {
  hasPlaceholders: boolean;
}

export const versionSchema = v.literal(NEWEST_VERSION, `must be ${NEWEST_VERSION}`);

const maybeText = v.optional(text);
const eventSchema = fields({
  after: maybeText,
  needs: v.optional(flag),
  text: maybeText,
  base64: responseFields.base64,
  close: v.optional(wholeNumber(1000, 4999)),
  reason: maybeText,
  sent: maybeText,
  call: maybeText,
});

const schema = fields({
  version: versionSchema,
  request: v.optional(v.unknown()),
  response: responseSchemaWith({
    events: v.optional(v.array(eventSchema, 'must be an array')),
    open: v.optional(flag),
    status: v.optional(
      v.union([v.literal(101), wholeNumber(200, 999)], 'must be 101, or a whole number from 200 to 999'),
    ),
  }),
});

/** The id of the call that a file of this name answers. */
export const callIn = (name: string): string | undefined => /^([a-z0-9-]+\.[\da-f]{12})\.[\w-]+\.json$/.exec(name)?.[1];

export function parseAnswer(document: JsonDocument): ParsedAnswer {
  requireKnownVersion(document.value);
  const { response } = validate(schema, document.value, 'the file');
  const { events, open = false } = response;
  const answer = answerOf(response, document, ['response', 'json']);
  const hasPlaceholders = isTemplate(JSON.stringify(answer.headers)) || isTemplate(answer.body.toString('latin1'));
  return { answer, stream: events && { events, open }, hasPlaceholders };
}

export function printAnswer(
  id: string,
  key: RequestKey,
  { answer, stream }: SavedAnswer,
): { name: string; text: string } {
  const more = [entry('events', stream?.events, 2), entry('open', stream?.open || undefined, 2)];
  const response = printObject([...responseEntries(answer, key.method, 2), ...more], 1);
  const file = printObject(
    [entry('version', NEWEST_VERSION, 1), ['request', printRequest(key)], ['response', response]],
    0,
  );
  return { name: `${id}.${sha256(response).slice(0, 10)}.json`, text: `${file}\n` };
}
