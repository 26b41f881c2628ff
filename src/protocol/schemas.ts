import v = require('valibot');

import type { Delay, Mode } from './types';
import { custom, fields, flag, isObject, mapOf, oneOf, rule, text, texts, wholeNumber } from './validate';
import type {
  WireDelay,
  WireField,
  WireHosts,
  WireMatch,
  WireMock,
  WireRegExp,
  WireReply,
  WireRule,
  WireRuleLists,
  WireText,
} from './wire';

export type Schema<Output> = v.GenericSchema<unknown, Output>;

/** The longest time that a Node timer can wait. */
export const MAX_WAIT = 2 ** 31 - 1;
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_TEXT = /^[\t\x20-\x7e\x80-\xff]*$/;
const URL_PATTERN = /^(\/|\*|(http|ws)s?:\/\/[^/?#])/i;
/** The same for JSON Schema, whose patterns have no flags. */
const URL_START = '([/*]|[HhWw][A-Za-z]+://)';

export function isWireRegExp(value: unknown): value is WireRegExp {
  if (!isObject(value) || typeof value.$regexp !== 'string') return false;
  try {
    new RegExp(value.$regexp, value.flags as string | undefined);
    return typeof (value.flags ?? '') === 'string';
  } catch {
    return false;
  }
}

/** Splits `'GET /a'` in two. The method may be absent. */
export function splitMatch(match: string): { method?: string; url: string } {
  const parts = /^([a-z-]+|\*)\s+(\S.*)$/is.exec(match.trim());
  return parts?.[2] ? { method: parts[1], url: parts[2] } : { url: match.trim() };
}

const REGEXP = {
  type: 'object',
  required: ['$regexp'],
  properties: { $regexp: { type: 'string' }, flags: { type: 'string', pattern: '^[dgimsuvy]*$' } },
};
const TEXT_OR_REGEXP = { anyOf: [{ type: 'string' }, REGEXP] };
const SCALAR = { type: ['string', 'number', 'boolean'] };
const WAIT = { type: 'number', minimum: 0 };

const isScalar = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
const isWait = (value: unknown): value is number => typeof value === 'number' && value >= 0 && value <= MAX_WAIT;

export const waitSchema = v.custom<number>(isWait, 'must be a number of milliseconds, 0 or more');
export const MODES: Mode[] = ['proxy', 'record', 'mock', 'mockrecord'];
export const modeSchema: Schema<Mode> = oneOf(...MODES);
export const delaySchema = custom<Delay>(
  (value) =>
    Array.isArray(value)
      ? value.length === 2 && isWait(value[0]) && isWait(value[1]) && value[0] <= value[1]
      : isWait(value) || value === 'fast' || value === 'auto' || value === 'slow',
  "must be milliseconds, [min, max], 'fast', 'auto' or 'slow'",
  { anyOf: [WAIT, { type: 'array', items: WAIT, minItems: 2, maxItems: 2 }, { enum: ['fast', 'auto', 'slow'] }] },
);

const fieldMatches = v.optional(
  mapOf(
    text,
    custom<WireField>(
      (value) => (Array.isArray(value) ? value.every(isScalar) : isScalar(value) || isWireRegExp(value)),
      'must be a string, a number, a boolean, an array of those or a valid RegExp',
      { anyOf: [SCALAR, { type: 'array', items: SCALAR }, REGEXP] },
    ),
  ),
);

const matchFields = fields({
  method: v.optional(v.pipe(text, v.regex(TOKEN, 'must be an HTTP method'))),
  url: v.optional(
    custom<WireText>(
      (value) => (typeof value === 'string' ? URL_PATTERN.test(value) : isWireRegExp(value)),
      'must start with "/", "*", "http://" or "https://", or be a valid RegExp',
      { anyOf: [{ type: 'string', pattern: `^${URL_START}` }, REGEXP] },
    ),
  ),
  query: fieldMatches,
  headers: fieldMatches,
  form: fieldMatches,
  body: v.optional(
    custom<WireText>(
      (value) => typeof value === 'string' || isWireRegExp(value),
      'must be a string or a valid RegExp (use json for an object)',
      TEXT_OR_REGEXP,
    ),
  ),
  json: v.optional(v.unknown()),
  operationName: v.optional(text),
});

const matchText = custom<string>(
  (value) => typeof value === 'string' && URL_PATTERN.test(splitMatch(value).url),
  'must be a match such as "GET /api/users/:id", whose URL starts with "/", "*", "http://" or "https://"',
  { type: 'string', pattern: `^\\s*([A-Za-z*-]+\\s+)?${URL_START}`, examples: ['GET /api/users/:id'] },
);

const matchRegExp = v.pipe(
  custom<WireRegExp>(
    (value) => isWireRegExp(value) && Object.keys(value).every((name) => name in REGEXP.properties),
    'must be a valid RegExp, with only $regexp and flags',
    { ...REGEXP, additionalProperties: false },
  ),
  v.transform((url) => ({ url })),
);

export const matchSchema: Schema<WireMatch> = v.lazy((input): Schema<WireMatch> => {
  if (!isObject(input)) return matchText;
  return '$regexp' in input ? matchRegExp : matchFields;
});

const isHeaderText = (value: unknown): boolean => typeof value === 'string' && HEADER_TEXT.test(value);

export const headersSchema = mapOf(
  v.pipe(text, v.regex(TOKEN, 'is not a valid header name')),
  custom<string | number | string[]>(
    (value) => typeof value === 'number' || [value].flat().every(isHeaderText),
    'must be one line of Latin-1 text, or an array of such lines',
    { type: ['string', 'number', 'array'], items: { type: 'string' } },
  ),
);

/** The fields that a mock's reply and a recorded response share. */
export const responseFields = {
  status: v.optional(wholeNumber(200, 999)),
  statusText: v.optional(custom<string>(isHeaderText, 'must be one line of Latin-1 text', { type: 'string' })),
  headers: v.optional(headersSchema),
  json: v.optional(v.unknown()),
  body: v.optional(v.string('must be a string or bytes (use json for other values)')),
  base64: v.optional(v.pipe(text, v.regex(/^[\w+/-]*={0,2}$/, 'must be base64'))),
};

const BODIES = ['json', 'body', 'base64', 'file'] as const;
const bodyPairs = BODIES.flatMap((one, at) => BODIES.slice(at + 1).map((other) => ({ required: [one, other] })));

export function hasOneBody(reply: Pick<WireReply, (typeof BODIES)[number]>): boolean {
  return BODIES.filter((name) => reply[name] !== undefined).length <= 1;
}

export const replySchema: Schema<WireReply> = v.pipe(
  fields({
    ...responseFields,
    file: v.optional(text),
    delay: v.optional(delaySchema),
    fault: v.optional(oneOf('reset', 'hang', 'drop')),
    throttle: v.optional(wholeNumber(1)),
    times: v.optional(wholeNumber(1)),
    passThrough: v.optional(flag),
    example: v.optional(v.union([flag, text], "must be true or an example's name")),
    unchecked: v.optional(flag),
    call: v.optional(wholeNumber(0)),
  }),
  rule((reply) => hasOneBody(reply), 'must have only one of json, body and file', { not: { anyOf: bodyPairs } }),
  v.check(
    (reply) => !reply.example || (hasOneBody({ ...reply, file: 'example' }) && !reply.file),
    'cannot have a body beside example',
  ),
);
const sequenceSchema = v.pipe(v.array(replySchema), v.minLength(1, 'must have at least one reply'));

export const ruleFields = {
  request: matchSchema,
  source: v.optional(text),
  channel: v.optional(text),
  matchCall: v.optional(fields({ id: wholeNumber(0), label: text })),
};

export const ruleSchema: Schema<WireRule> = fields(ruleFields);
export const delayRuleSchema: Schema<WireDelay> = fields({ ...ruleFields, delay: delaySchema });
export const mockSchema: Schema<WireMock> = fields({
  ...ruleFields,
  response: v.lazy((input): Schema<WireReply | WireReply[]> => (Array.isArray(input) ? sequenceSchema : replySchema)),
});

const listFields = {
  mocks: v.optional(v.array(mockSchema, 'must be an array'), []),
  delays: v.optional(v.array(delayRuleSchema, 'must be an array'), []),
};
const presetName = v.pipe(text, v.nonEmpty('must not be empty'));
export const presetSchema = fields({ name: presetName, ...listFields });

type MocksFile = WireMock[] | (WireRuleLists & { presets?: Record<string, WireRuleLists> });

const mockList = v.array(mockSchema);
const mocksObject = fields({
  $schema: v.optional(text),
  ...listFields,
  presets: v.optional(mapOf(presetName, fields(listFields))),
});
export const mocksFileSchema: Schema<MocksFile> = v.lazy(
  (input): Schema<MocksFile> => (Array.isArray(input) ? mockList : mocksObject),
);

export const hostSchema = v.pipe(
  text,
  v.regex(
    /^(\*|(\*\.)?[\w-]+(\.[\w-]+)*|\[[\da-f:]+\])(:\d{1,5})?$/i,
    'must be a host such as "stats.example.test", "*.example.test" or "localhost:8080"',
  ),
  v.toLowerCase(),
);
export const hostListSchema = v.pipe(texts, v.array(hostSchema));
export const hostsSchema: Schema<WireHosts> = fields({
  interceptHosts: v.optional(hostListSchema),
  passHosts: v.optional(hostListSchema),
});
