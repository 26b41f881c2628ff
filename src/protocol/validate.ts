import v = require('valibot');

import { printable } from './escapes';

/** A mistake in what a user gave. The control API answers it with `status`. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly status = 400,
    /** Where the mistake is, from the root of the input. */
    readonly path: Array<string | number> = [],
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A check of our own, with what an editor can make of it. The build puts those in the JSON Schema of a mocks file. */
export function custom<Value>(
  test: (value: unknown) => boolean,
  message: string,
  jsonSchema: object,
): v.GenericSchema<Value> {
  return Object.assign(v.custom<Value>(test, message), { jsonSchema });
}

/** The same for a rule about several fields. */
export function rule<Value>(
  test: (value: Value) => boolean,
  message: string,
  jsonSchema: object,
): v.GenericValidation<Value> {
  return Object.assign(v.check(test, message), { jsonSchema });
}

/** These cross the wire between the helpers and the server, and no user writes them. */
export const INTERNAL_FIELDS = ['call', 'channel', 'matchCall', 'source'];

/** An object that has no other fields than these, since a misspelt field must not be ignored. */
export function fields<Entries extends v.ObjectEntries>(entries: Entries) {
  const known = (): string[] => Object.keys(entries).filter((name) => !INTERNAL_FIELDS.includes(name));
  return v.pipe(
    v.custom<object>(isObject, 'must be an object'),
    v.strictObject(entries, (issue) =>
      issue.expected === 'never' ? `is not a known field (known: ${known().join(', ')})` : 'is required',
    ),
  );
}

/** Names with values of one kind. */
export function mapOf<Value extends v.GenericSchema>(name: v.GenericSchema<string>, value: Value) {
  return v.pipe(v.custom<object>(isObject, 'must be an object'), v.record(name, value));
}

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): v.GenericSchema<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `${min} or more` : `from ${min} to ${max}`;
  return custom<number>(
    (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
    `must be a whole number, ${range}`,
    { type: 'integer', minimum: min, maximum: max },
  );
}

export function oneOf<Value extends string>(...values: Value[]): v.GenericSchema<Value> {
  return v.picklist(values, `must be one of ${values.join(', ')}`);
}

export const text = v.string('must be a string');
export const flag = v.boolean('must be true or false');
export const texts = v.array(text, 'must be an array of strings');

/** Returns the input as the schema reads it, or throws an error that names the field. */
export function validate<Output>(schema: v.GenericSchema<unknown, Output>, input: unknown, name: string): Output {
  const result = v.safeParse(schema, input, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = (issue.path ?? []).map((step) => step.key as string | number);
  const field = path.map((key, index) => (typeof key === 'number' ? `[${key}]` : index ? `.${key}` : key)).join('');
  const showValue = issue.type !== 'strict_object' && !/token|target|headers/.test(field) && issue.received.length < 80;
  const got = showValue && !/^(Object|Array)$/.test(issue.received) ? `, got ${issue.received}` : '';
  throw new InputError(printable(`${field || name} ${issue.message}${got}`), 400, path);
}
