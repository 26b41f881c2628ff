// Reads parameters and form fields, which travel as text, as their styles and schemas say.
import type { Fields } from '../../protocol/types';
import { tryParseJson } from '../http/json/json-text';
import type { Node } from './node';
import { keywordOf, propertiesOf, typesOf } from './schema-parts';

const SEPARATORS: Record<string, string> = { spaceDelimited: ' ', ssv: ' ', pipeDelimited: '|', pipes: '|', tsv: '\t' };

/** In 2.0 a parameter is its own schema. */
export const schemaOf = (parameter: Node): Node => (parameter.fields.type ? parameter : parameter.get('schema'));

/** The value that a text stands for under a schema. What fits no type stays text, for the check to refuse. */
export function fromText(text: string | string[], schema: Node): unknown {
  const types = typesOf(schema);
  if (Array.isArray(text) || types.includes('array'))
    return [text].flat().map((item) => fromText(item, keywordOf(schema, 'items')));
  if (types.includes('string')) return text;
  const isFor = (...wanted: string[]): boolean => wanted.some((type) => types.includes(type));
  if (isFor('integer', 'number') && /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  if (isFor('boolean') && /^(true|false)$/.test(text)) return text === 'true';
  if (isFor('object')) return tryParseJson(text) ?? text;
  return keywordOf(schema, 'enum').children.find(({ value }) => String(value) === text)?.value ?? text;
}

/** Also reads `a[b]=1` and `a[]=1`. */
export function fromFields(fields: Array<[string, string | string[]]>, schema: Node): Record<string, unknown> {
  const properties = propertiesOf(schema, true);
  const schemaFor = (name: string): Node =>
    properties.find(({ key }) => key === name)?.resolved ?? keywordOf(schema, 'additionalProperties');
  const isNamed = (name: string): boolean => properties.some(({ key }) => key === name);
  const names = new Set(fields.map(([name]) => (isNamed(name) ? name : name.replace(/(?<=.)\[.*/s, ''))));
  return Object.fromEntries([...names].map((name) => [name, fieldValue(fields, name, schemaFor(name))]));
}

function fieldValue(fields: Array<[string, string | string[]]>, name: string, schema: Node): unknown {
  const own = fields.find(([field]) => field === name || field === `${name}[]`);
  if (own) return fromText(own[1], schema);
  const inner = fields
    .filter(([field]) => field.startsWith(`${name}[`))
    .map(([field, value]): [string, string | string[]] => [field.slice(name.length + 1).replace(']', ''), value]);
  if (inner.length === 0) return undefined;
  if (!typesOf(schema).includes('array')) return fromFields(inner, schema);
  return [...new Set(inner.map(([field]) => field.replace(/\[.*/s, '')))].map((index) =>
    fieldValue(inner, index, keywordOf(schema, 'items')),
  );
}

function partsOf(text: string, style: string, explodes: boolean, name: string, isObject: boolean): string[] {
  if (style === 'label') return text.replace(/^\./, '').split(explodes ? '.' : /[.,]/);
  if (style !== 'matrix') return text.split(SEPARATORS[style] ?? ',');
  const parts = text
    .split(';')
    .slice(1)
    .map((part) => (explodes && isObject ? part : part.slice(name.length + 1)));
  return explodes ? parts : parts.join().split(',');
}

/** A parameter's value among the fields of its place, or nothing if it is absent. */
export function parameterValue(parameter: Node, name: string, fields: Fields): unknown {
  const { in: place, collectionFormat, explode, type } = parameter.fields;
  const schema = schemaOf(parameter);
  const usual = !type && (place === 'query' || place === 'cookie') ? 'form' : 'simple';
  const style = String(collectionFormat === 'multi' ? 'form' : (collectionFormat ?? parameter.fields.style ?? usual));
  const explodes = Boolean(explode ?? style === 'form');
  const [isList, isObject] = ['array', 'object'].map((one) => typesOf(schema).includes(one)) as [boolean, boolean];
  const entries = Object.entries(fields);
  const given = Object.hasOwn(fields, name) ? fields[name] : undefined;
  if (style === 'deepObject') return fieldValue(entries, name, schema);
  if (isObject && style === 'form' && explodes) {
    const own = entries.filter(([field]) => propertiesOf(schema, true).some(({ key }) => key === field));
    return own.length > 0 || parameter.fields.required ? fromFields(own, schema) : undefined;
  }
  if (given === undefined || (given === '' && parameter.fields.allowEmptyValue === true)) return undefined;
  if (Array.isArray(given) || (explodes && place === 'query')) return fromText(given, schema);
  const parts = partsOf(given, style, explodes, name, isObject).map((part) =>
    place === 'header' ? part.trim() : part,
  );
  if (isList) return fromText(given === '' ? [] : parts, schema);
  if (!isObject)
    return fromText(style === 'label' ? given.slice(1) : style === 'matrix' ? parts.join() : given, schema);
  const pairs = explodes
    ? parts.map((part) => part.split(/=(.*)/s))
    : parts.flatMap((part, index) => (index % 2 ? [] : [[part, parts[index + 1]]]));
  return fromFields(
    pairs.map(([field = '', value = '']) => [field, value]),
    schema,
  );
}
