// What only the control routes take. A server that nobody controls does not load it.
import v = require('valibot');

import { matchSchema, replySchema, responseFields, ruleFields, type Schema, TOKEN, waitSchema } from './schemas';
import { fields, flag, mapOf, oneOf, text, wholeNumber } from './validate';
import type {
  WireActivityQuery,
  WireCallResult,
  WireClose,
  WireEvent,
  WireMessage,
  WireQuery,
  WireSocket,
  WireSocketQuery,
} from './wire';

export const messageSchema: Schema<WireMessage> = v.pipe(
  fields({ text: v.optional(text), base64: responseFields.base64 }),
  v.check(
    ({ text: given, base64 }) => (given === undefined) !== (base64 === undefined),
    'must have either text or base64',
  ),
);

const line = v.pipe(text, v.regex(/^[^\r\n]*$/, 'must be one line'));
export const eventSchema: Schema<WireEvent> = fields({ data: text, event: v.optional(line), id: v.optional(line) });

const filterFields = {
  request: v.optional(matchSchema),
  since: v.optional(wholeNumber(0)),
  id: v.optional(wholeNumber(0)),
  hold: v.optional(wholeNumber(0)),
  untaken: v.optional(flag),
};

const longPoll = v.optional(fields({ after: wholeNumber(0), timeout: waitSchema }));

export const filterSchema = fields(filterFields);
export const querySchema: Schema<WireQuery> = fields({
  ...filterFields,
  select: oneOf('all', 'last', 'count', 'take'),
  wait: longPoll,
  cursor: v.optional(fields({ version: wholeNumber(0), lastId: wholeNumber(0) })),
});

export const matchListSchema = v.array(matchSchema, 'must be an array of matches');
export const activitySchema: Schema<WireActivityQuery> = fields({
  after: v.optional(wholeNumber(0)),
  ignore: v.optional(matchListSchema),
  whole: v.optional(flag),
});

export const callResultSchema: Schema<WireCallResult> = fields({
  matched: v.optional(wholeNumber(0)),
  differences: v.optional(
    mapOf(text, fields({ field: text, expected: v.optional(v.unknown()), actual: v.optional(v.unknown()) })),
  ),
  response: v.optional(replySchema),
  message: v.optional(messageSchema),
  error: v.optional(text),
});

export const socketSchema: Schema<WireSocket> = fields({
  greeting: v.optional(messageSchema),
  ...ruleFields,
  protocol: v.optional(v.pipe(text, v.regex(TOKEN, 'must be the name of a subprotocol'))),
});
const isCloseCode = (code: number): boolean =>
  (code >= 1000 && code <= 1014 && ![1004, 1005, 1006].includes(code)) || code >= 3000;
export const closeSchema: Schema<WireClose> = fields({
  code: v.optional(
    v.pipe(
      wholeNumber(0, 4999),
      v.check(isCloseCode, 'must be 1000 to 1003, 1007 to 1014 or 3000 to 4999. For 1006, call drop()'),
    ),
  ),
  reason: v.optional(v.pipe(text, v.maxBytes(123, 'must be at most 123 bytes'))),
  drop: v.optional(flag),
});

export const socketQuerySchema: Schema<WireSocketQuery> = fields({
  select: oneOf('all', 'last', 'connections'),
  wait: longPoll,
});
