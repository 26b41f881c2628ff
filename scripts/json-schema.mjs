// Makes the JSON Schema of a mocks file from the schemas that check one.
import { createRequire } from 'node:module';

const built = (name) => createRequire(import.meta.url)(`../dist/protocol/${name}.js`);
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
  record: ({ key, value }) => ({ type: 'object', propertyNames: convert(key), additionalProperties: convert(value) }),
  union: ({ options }) => ({ anyOf: options.map(convert) }),
  lazy: ({ getter }) => ({ anyOf: [...new Set(PROBES.map(getter))].map(convert) }),
  check: ({ jsonSchema }) => jsonSchema,
  regex: ({ requirement }) => ({ pattern: requirement.source }),
  min_length: ({ requirement }) => ({ minItems: requirement }),
  strict_object({ entries }) {
    const own = Object.entries(entries).filter(([name]) => !built('validate').INTERNAL_FIELDS.includes(name));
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
  return Object.assign({}, ...schema.pipe.filter(({ kind, type }) => kind === 'schema' || type in KINDS).map(convert));
}

export function mocksFileJsonSchema() {
  const { mocksFileSchema } = built('schemas');
  return { $schema: 'http://json-schema.org/draft-07/schema#', title: 'flowmock mocks', ...convert(mocksFileSchema) };
}
