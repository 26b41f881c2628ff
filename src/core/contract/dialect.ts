// Turns the schemas of OpenAPI 2.0, 3.0 and 3.1 into JSON Schema 2020-12, one at a time as they are needed.
import { isObject } from '../../protocol/validate';
import type { Node } from './node';
import { sampleFor } from './pattern-sample';
import { choicesOf, discriminatingFor, partsOf, propertiesOf } from './schema-parts';

/** `sample` is a response to make up, and `plain` is one that does without the schemas' own examples. */
export type Purpose = 'request' | 'response' | 'sample' | 'plain';
export type Schema = Record<string, unknown>;

export interface Setting {
  /** True before 3.1. */
  isOld: boolean;
  /** The document's schemas by name. */
  named: Node;
  /** Takes what cannot be checked. */
  note(node: Node, what: string): void;
}

interface Context {
  /** Properties that do not travel in this direction, by any part of the object's schema. */
  hidden?: string[];
  /** The schema whose `allOf` has led here. It has made the choice of a discriminator already. */
  heir?: Node;
  isForbidden?: boolean;
}

export interface Entry extends Context {
  node: Node;
  schema?: Schema;
}

const NUMBERS =
  'multipleOf maximum minimum exclusiveMaximum exclusiveMinimum maxLength minLength maxItems minItems maxContains minContains maxProperties minProperties'.split(
    ' ',
  );
const SINGLE =
  'not if then else items contains additionalProperties propertyNames unevaluatedItems unevaluatedProperties'.split(
    ' ',
  );
const TYPES = ['string', 'number', 'integer', 'boolean', 'array', 'object', 'null'];
const HARMLESS_FORMATS = ['int32', 'int64', 'float', 'double', 'binary', 'byte', 'password'];

function isRegExp(source: string): boolean {
  try {
    return Boolean(new RegExp(source, 'u'));
  } catch {
    return false;
  }
}

export class Dialect {
  /** Each subschema is a reference to one of these, by its place in the list. */
  readonly entries: Entry[] = [];
  private readonly ids = new Map<unknown, Map<string, number>>();

  constructor(
    private readonly purpose: Purpose,
    private readonly setting: Setting,
    private readonly formats: string[],
  ) {}

  refer(node: Node, context: Context = {}): Schema {
    const identity = isObject(node.value) ? node.value : node;
    const known = this.ids.get(identity) ?? new Map<string, number>();
    const variant = `${context.hidden} ${context.heir?.key} ${context.isForbidden}`;
    const id = known.get(variant) ?? this.entries.push({ node, ...context }) - 1;
    this.ids.set(identity, known.set(variant, id));
    return { $ref: `#/${id}` };
  }

  entryAt(ref: string): Entry & { schema: Schema } {
    const entry = this.entries[Number(ref.replace('#/', ''))] as Entry;
    entry.schema ??= this.translate(entry);
    return entry as Entry & { schema: Schema };
  }

  private get isSample(): boolean {
    return this.purpose === 'sample' || this.purpose === 'plain';
  }

  private translate(entry: Entry): Schema {
    const { node, isForbidden } = entry;
    if (isForbidden || node.value === false) return { not: {} };
    const hidden = entry.hidden ?? this.hiddenIn(node);
    const target = node.target();
    const remote = (!target && node.ref) || node.fields.$dynamicRef;
    if (remote) this.setting.note(node, `${remote} is not followed`);
    const referred = target && this.refer(target, { hidden: hidden.length > 0 ? hidden : undefined, heir: entry.heir });
    const isBare = node.ref !== undefined && (this.setting.isOld || Object.keys(node.fields).length === 1);
    const own = isBare
      ? {}
      : { ...this.limits(node), ...this.children(entry, hidden), ...this.composition(entry, hidden) };
    const schema = { ...own, ...referred };
    if (this.isSample || (node.fields.nullable !== true && node.fields['x-nullable'] !== true)) return schema;
    // Beside a reference, `nullable` is how generators say that it may be null.
    if (node.ref || node.fields.allOf || !own.type) return { if: { type: 'null' }, else: schema };
    return { ...schema, type: [own.type, 'null'].flat() };
  }

  private hiddenIn(node: Node): string[] {
    const flag = this.purpose === 'request' ? 'readOnly' : 'writeOnly';
    const isHidden = (property: Node): boolean => partsOf(property).some(({ fields }) => fields[flag] === true);
    return [
      ...new Set(
        propertiesOf(node)
          .filter(isHidden)
          .map(({ key }) => String(key)),
      ),
    ];
  }

  private limits(node: Node): Schema {
    const { fields } = node;
    const schema: Schema = Object.fromEntries(
      NUMBERS.filter((name) => typeof fields[name] === 'number').map((name) => [name, fields[name]]),
    );
    for (const [limit, exclusive] of [
      ['minimum', 'exclusiveMinimum'],
      ['maximum', 'exclusiveMaximum'],
    ] as const) {
      if (fields[exclusive] === true) Object.assign(schema, { [exclusive]: schema[limit], [limit]: undefined });
    }
    const types = [fields.type ?? []].flat().map(String);
    if (types.some((type) => !TYPES.includes(type) && type !== 'file'))
      this.setting.note(node, `the type ${types} is not known`);
    else if (types.length > 0 && !types.includes('file')) schema.type = types.length > 1 ? types : types[0];
    if (Array.isArray(fields.enum)) schema.enum = fields.enum;
    if ('const' in fields) schema.const = fields.const;
    if (fields.uniqueItems === true) schema.uniqueItems = true;
    if (isObject(fields.dependentRequired)) schema.dependentRequired = fields.dependentRequired;
    if (typeof fields.pattern === 'string') schema.pattern = this.patternOf(node, fields.pattern);
    if (this.purpose === 'sample')
      Object.assign(schema, {
        example: fields.example,
        default: fields.default ?? undefined,
        examples: Array.isArray(fields.examples) ? fields.examples : undefined,
      });
    if (this.isSample && schema.pattern && !schema.enum)
      schema.default ??= sampleFor(String(schema.pattern), schema.minLength as number, schema.maxLength as number);
    return { ...this.formatOf(node), ...schema };
  }

  private formatOf(node: Node): Schema {
    const { format } = node.fields;
    if (typeof format !== 'string') return {};
    if (this.isSample || this.formats.includes(format)) return { format };
    if (!HARMLESS_FORMATS.includes(format)) this.setting.note(node, `the format ${format} is not known`);
    return format === 'int32' ? { minimum: -(2 ** 31), maximum: 2 ** 31 - 1 } : {};
  }

  /** The validator reads patterns in Unicode mode, which refuses the needless escapes that many have. */
  private patternOf(node: Node, pattern: string): string | undefined {
    const plain = pattern
      .replace(/\\./gs, (pair) =>
        /[\w^$\\.*+?()[\]{}|/]/.test(pair.charAt(1)) && pair !== '\\_'
          ? pair
          : `\\u{${pair.codePointAt(1)?.toString(16)}}`,
      )
      .replace(/(?<=\\[wds])-(?!\])/g, '\\-');
    const usable = [pattern, plain].find(isRegExp);
    if (usable === undefined) this.setting.note(node, `the pattern ${pattern} is not one that JavaScript reads`);
    return usable;
  }

  private children({ node, heir }: Entry, hidden: string[]): Schema {
    const schema: Schema = {};
    const byName = (nodes: Node[], refer = (one: Node): Schema => this.refer(one)): Schema | undefined =>
      nodes.length > 0 ? Object.fromEntries(nodes.map((one) => [one.key, refer(one)])) : undefined;
    for (const keyword of SINGLE) if (node.get(keyword).exists) schema[keyword] = this.refer(node.get(keyword));
    const tuple = Array.isArray(node.fields.items) ? node.get('items') : node.get('prefixItems');
    if (tuple.exists)
      Object.assign(
        schema,
        { prefixItems: tuple.children.map((one) => this.refer(one)) },
        tuple.key === 'items' && { items: undefined },
      );
    const isHidden = ({ key }: Node): boolean => hidden.includes(String(key));
    const properties = node.get('properties').children.filter((one) => !this.isSample || !isHidden(one));
    schema.properties = byName(properties, (one) => this.refer(one, { isForbidden: isHidden(one) || undefined }));
    schema.patternProperties = byName(node.get('patternProperties').children);
    schema.dependentSchemas = byName(node.get('dependentSchemas').children);
    if (Array.isArray(node.fields.required))
      schema.required = node.fields.required.filter((name) => !hidden.includes(name));
    if (this.isSample) {
      // The sampler knows only the properties of this very part, and makes up additional ones.
      const known = propertiesOf(heir ?? node, true);
      const lacking = ((schema.required ?? []) as string[]).filter((name) => !node.get('properties').get(name).exists);
      const sampleOf = (name: string): Schema => {
        const property = known.find(({ key }) => key === name);
        return property ? this.refer(property) : { type: 'string' };
      };
      if (lacking.length > 0)
        schema.properties = {
          ...Object.fromEntries(lacking.map((name) => [name, sampleOf(name)])),
          ...(schema.properties as Schema),
        };
      delete schema.additionalProperties;
    }
    return Object.fromEntries(Object.entries(schema).filter(([, value]) => value !== undefined));
  }

  private composition({ node, heir }: Entry, hidden: string[]): Schema {
    const each = (keyword: string, context?: Context): Schema[] =>
      node.get(keyword).children.map((one) => this.refer(one, context));
    const allOf = each('allOf', { hidden: hidden.length > 0 ? hidden : undefined, heir: heir ?? node });
    const { discriminator } = discriminatingFor(node).fields;
    const name = isObject(discriminator) ? discriminator.propertyName : discriminator;
    const choices = typeof name === 'string' ? [...choicesOf(node, this.setting.named)] : [];
    const isChosen =
      heir !== undefined && choices.some(([, choice]) => partsOf(choice).some(({ value }) => value === heir.value));
    const schema: Schema = {};
    const isListed = node.fields.oneOf !== undefined || node.fields.anyOf !== undefined;
    if (typeof name === 'string' && !isChosen && choices.length > (isListed ? 0 : 1)) {
      const having = (values: string[]): Schema => ({ required: [name], properties: { [name]: { enum: values } } });
      const chosen = (choice: Node): Schema => (choice.resolved.value === node.value ? {} : this.refer(choice));
      const [value, first] = choices[0] as [string, Node];
      if (this.isSample) allOf.push(chosen(first), { type: 'object', ...having([value]) });
      else {
        // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
        const branches = choices.map(([one, choice]) => ({ if: having([one]), then: chosen(choice) }));
        allOf.push({ type: 'object', ...having(choices.map(([one]) => one)) }, ...branches);
      }
    } else if (!isChosen)
      for (const keyword of ['oneOf', 'anyOf']) if (node.get(keyword).exists) schema[keyword] = each(keyword);
    if (this.isSample && typeof name === 'string' && allOf.length > 0 && !isChosen && node.fields.properties)
      allOf.unshift(this.children({ node, heir }, hidden));
    return allOf.length > 0
      ? { ...schema, allOf, ...(this.isSample && typeof name === 'string' && !isChosen && { properties: undefined }) }
      : schema;
  }
}
