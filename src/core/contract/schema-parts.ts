// What a schema says through its references and its `allOf`.
import type { Node } from './node';

const COMPOSING = ['allOf', 'oneOf', 'anyOf'];

/** The schema and those that it is made of. With `alternatives`, also those of `oneOf` and `anyOf`. */
export function partsOf(schema: Node, alternatives = false, parts = new Map<unknown, Node>()): Node[] {
  const visit = (node: Node | undefined): void => {
    if (!node?.exists || parts.has(node.value)) return;
    parts.set(node.value, node);
    visit(node.target());
    for (const keyword of alternatives ? COMPOSING : ['allOf']) node.get(keyword).children.forEach(visit);
  };
  visit(schema);
  return [...parts.values()];
}

/** The first value that any part has for a keyword. */
export function keywordOf(schema: Node, keyword: string): Node {
  return (partsOf(schema, true).find((part) => part.get(keyword).exists) ?? schema).get(keyword);
}

export function propertiesOf(schema: Node, alternatives = false): Node[] {
  return partsOf(schema, alternatives).flatMap((part) => part.get('properties').children);
}

export function typesOf(schema: Node): unknown[] {
  return partsOf(schema, true).flatMap(
    ({ fields }) => fields.type ?? (fields.properties ? 'object' : fields.items ? 'array' : []),
  );
}

/** The schema that has the discriminator for this one: itself, or the parent that all of its alternatives share. */
export function discriminatingFor(schema: Node): Node {
  const listed = [...schema.get('oneOf').children, ...schema.get('anyOf').children];
  const parents = listed.map((one) => partsOf(one).find(({ fields }) => fields.discriminator));
  const isShared = !schema.fields.discriminator && parents.every((parent) => parent?.value === parents[0]?.value);
  return (isShared && parents[0]) || schema;
}

/** The schemas that a discriminator chooses from, by the value that names each. */
export function choicesOf(schema: Node, named: Node): Map<string, Node> {
  const choices = new Map<string, Node>();
  const holder = discriminatingFor(schema);
  const listed = [...schema.get('oneOf').children, ...schema.get('anyOf').children];
  for (const { key, value } of holder.get('discriminator').get('mapping').children) {
    const target = named.get(String(value)).exists ? named.get(String(value)) : holder.target(String(value));
    if (target && (holder === schema || listed.some(({ resolved }) => resolved.value === target.resolved.value)))
      choices.set(String(key), target);
  }
  const mapped = new Set([...choices.values()].map(({ resolved }) => resolved.value));
  const family = (): Node[] => named.children.filter((one) => partsOf(one).some(({ value }) => value === schema.value));
  for (const one of listed.length > 0 ? listed : family()) {
    const name = one.ref ? one.ref.replace(/^.*\/|\.(json|ya?ml)$/g, '') : listed.length > 0 ? undefined : one.key;
    // A schema that is written in place has no name, so nothing can choose it.
    if (name === undefined) return new Map();
    if (!mapped.has(one.resolved.value)) choices.set(String(one.fields['x-discriminator-value'] ?? name), one);
  }
  return choices;
}

/** The fields of a value that its schema does not name, although it allows them by its silence. */
export function unnamedFields(value: unknown, schema: Node, path = 'json'): string[] {
  if (Array.isArray(value))
    return [
      ...new Set(value.slice(0, 20).flatMap((item) => unnamedFields(item, keywordOf(schema, 'items'), `${path}[]`))),
    ];
  const properties = typeof value === 'object' && value !== null ? propertiesOf(schema, true) : [];
  const isOpen = ['additionalProperties', 'patternProperties', 'discriminator'].some(
    (keyword) => keywordOf(schema, keyword).exists,
  );
  if (properties.length === 0 || isOpen) return [];
  return Object.entries(value as object).flatMap(([name, inner]) => {
    const [property, rival] = properties.filter(({ key }) => key === name);
    if (!property) return `${path}.${name}`;
    return rival ? [] : unnamedFields(inner, property, `${path}.${name}`);
  });
}
