// Makes the JSON Schema of a mocks file from the schemas that check one.
import { createRequire } from 'node:module';

/** These cross the wire between the helpers and the server, and mean nothing in a file. */
const INTERNAL = ['call', 'channel', 'matchCall', 'source'];
/** A lazy schema chooses by its input, and these reach each of its choices. */
const PROBES = ['', {}, { $regexp: '' }, []];

const KINDS = {
  string: () => ({ type: 'string' }),
  boolean: () => ({ type: 'boolean' }),
  unknown: () => ({}),
  custom: ({ jsonSchema = {} }) => jsonSchema,
  picklist: ({ options }) => ({ enum: options }),
  optional: ({ wrapped }) => convert(wrapped),
  array: ({ item }) => ({ type: 'array', items: convert(item) }),
  record: ({ value }) => ({ type: 'object', additionalProperties: convert(value) }),
  union: ({ options }) => ({ anyOf: options.map(convert) }),
  lazy: ({ getter }) => ({ anyOf: [...new Set(PROBES.map(getter))].map(convert) }),
  strict_object({ entries }) {
    const own = Object.entries(entries).filter(([name]) => !INTERNAL.includes(name));
    return {
      type: 'object',
      properties: Object.fromEntries(own.map(([name, schema]) => [name, convert(schema)])),
      required: own.filter(([, { type }]) => type !== 'optional').map(([name]) => name),
      additionalProperties: false,
    };
  },
};

function convert(schema) {
  if (!schema.pipe) return KINDS[schema.type](schema);
  return Object.assign({}, ...schema.pipe.filter(({ kind }) => kind === 'schema').map(convert));
}

export function mocksFileJsonSchema() {
  const { mocksFileSchema } = createRequire(import.meta.url)('../dist/protocol/schemas.js');
  return { $schema: 'http://json-schema.org/draft-07/schema#', title: 'flowmock mocks', ...convert(mocksFileSchema) };
}
