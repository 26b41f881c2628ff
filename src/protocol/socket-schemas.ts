import v = require('valibot');

import { longPoll, messageSchema, ruleFields, type Schema, TOKEN } from './schemas';
import { fields, flag, oneOf, text, wholeNumber } from './validate';
import type { WireClose, WireSocket, WireSocketQuery } from './wire';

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
