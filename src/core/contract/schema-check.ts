import { format, type OutputUnit, validate } from '@cfworker/json-schema';
import { decodeEscapes } from '../../protocol/escapes';
import { isSensitive } from '../../protocol/secrets';
import { Dialect, type Schema, type Setting } from './dialect';
import type { Node } from './node';

export interface Finding {
  /** Such as `json.items[0].price`. */
  field: string;
  says: string;
  /** The part of the document that says so. */
  node: Node;
  actual?: unknown;
  /** The way to the value that is wrong, or that lacks a field. */
  path?: string[];
}

/** Their errors only announce those of their parts. */
const CARRIERS =
  '$ref allOf if properties patternProperties additionalProperties unevaluatedProperties dependentSchemas items prefixItems unevaluatedItems'.split(
    ' ',
  );
/** Their parts may fail without anything being wrong. */
const CHOOSERS = ['oneOf', 'anyOf', 'contains', 'propertyNames'];

const stepsOf = (pointer: string): string[] =>
  pointer
    .split('/')
    .slice(1)
    .map((step) => decodeEscapes(step).replaceAll('~1', '/').replaceAll('~0', '~'));

function shown(value: unknown, length = 80): string {
  const text = JSON.stringify(value, (name, inner) =>
    isSensitive(name) && typeof inner !== 'object' ? '(hidden)' : inner,
  );
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

function wording({ keyword, error }: OutputUnit, schema: Schema): string {
  const limit = schema[keyword];
  if (keyword === 'type') return `must be ${[limit].flat().join(' or ')}`;
  if (keyword === 'enum') return `must be one of ${shown(limit, 200)}`;
  if (keyword === 'oneOf' && !error.includes('(0 matches')) return 'must fit only one schema of oneOf';
  if (CHOOSERS.includes(keyword)) return `must fit ${keyword === 'propertyNames' ? keyword : `a schema of ${keyword}`}`;
  return keyword === 'not' ? 'must not fit the schema under not' : `must have ${keyword} ${shown(limit)}`;
}

/** Checks values that travel in one direction. */
export class SchemaCheck {
  private readonly dialect: Dialect;
  private readonly lookup: Record<string, Schema>;

  constructor(
    private readonly direction: 'request' | 'response',
    private readonly setting: Setting,
  ) {
    this.dialect = new Dialect(direction, setting, Object.keys(format));
    this.lookup = new Proxy({}, { get: (_target, ref: string) => this.dialect.entryAt(ref).schema });
  }

  findings(value: unknown, node: Node, field: string): Finding[] {
    const root = this.dialect.refer(node);
    const errorsOf = (stopsEarly: boolean): OutputUnit[] =>
      validate(value, root, '2020-12', this.lookup, stopsEarly).errors;
    let errors: OutputUnit[] = [];
    try {
      errors = errorsOf(true);
      if (errors.length > 0) errors = errorsOf(false);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      if (errors.length === 0) this.setting.note(node, 'the schema is made of itself');
    }
    return this.explain(errors, (error) => ({
      ...this.findingOf(error, root, value, field),
      path: stepsOf(error.instanceLocation),
    }));
  }

  private explain(errors: OutputUnit[], findingOf: (error: OutputUnit) => Finding): Finding[] {
    const findings: Finding[] = [];
    for (let at = 0; at < errors.length && findings.length < 100; at++) {
      const error = errors[at] as OutputUnit;
      if (CARRIERS.includes(error.keyword)) continue;
      const finding = findingOf(error);
      const alternatives = new Map<string, OutputUnit[]>();
      while (
        CHOOSERS.includes(error.keyword) &&
        errors[at + 1]?.keywordLocation.startsWith(`${error.keywordLocation}/`)
      ) {
        const inner = errors[++at] as OutputUnit;
        const [name = ''] = inner.keywordLocation.slice(error.keywordLocation.length + 1).split('/');
        alternatives.set(name, (alternatives.get(name) ?? []).concat(inner));
      }
      // The alternative that is nearest says best what to change. One of another type altogether is farthest.
      const distance = (some: Finding[]): number =>
        some.length +
        (some.some(({ field, says }) => field === finding.field && says.startsWith('must be')) ? 1000 : 0);
      const [nearest = []] = [...alternatives.values()]
        .map((some) => this.explain(some, findingOf))
        .sort((a, b) => distance(a) - distance(b));
      const isTelling = finding.says.includes('a schema of') && nearest.length > 0 && distance(nearest) < 1000;
      findings.push(
        ...(isTelling
          ? nearest.map((one) => ({ ...one, says: `${one.says}, in the nearest schema of ${error.keyword}` }))
          : [finding]),
      );
    }
    // The validator also takes a known property with a wrong value for an additional one.
    const isEcho = (one: Finding): boolean =>
      one.says === 'is not allowed' &&
      findings.some(
        (other) =>
          other !== one &&
          `${other.field}.`.replaceAll('[', '.').startsWith(`${one.field.replaceAll('[', '.')}.`) &&
          other.says !== one.says,
      );
    return findings.filter((one) => !isEcho(one));
  }

  private findingOf(error: OutputUnit, root: Schema, value: unknown, start: string): Finding {
    let [field, actual] = [start, value];
    for (const step of stepsOf(error.instanceLocation)) {
      field += Array.isArray(actual) ? `[${step}]` : `.${step}`;
      actual = (actual as Schema | undefined)?.[step];
    }
    let entry = this.dialect.entryAt(String(root.$ref));
    let schema = root;
    for (const step of stepsOf(error.keywordLocation).slice(0, -1)) {
      if (step === '$ref') entry = this.dialect.entryAt(String(schema.$ref));
      schema = step === '$ref' ? entry.schema : ((schema[step] ?? {}) as Schema);
    }
    const node = entry.node.get(error.keyword).exists ? entry.node.get(error.keyword) : entry.node;
    if (error.keyword === 'required')
      return { field: `${field}.${/"(.*)"/s.exec(error.error)?.[1]}`, says: 'is required, and is missing', node };
    if (entry.isForbidden)
      return {
        field,
        node,
        says: `is ${this.direction === 'request' ? 'readOnly' : 'writeOnly'}, so a ${this.direction} must not have it`,
      };
    if (entry.node.value === false) return { field, says: 'is not allowed', node };
    return {
      field,
      node,
      actual,
      says: `${wording(error, error.keyword === 'pattern' ? entry.node.fields : schema)}${isSensitive(field) ? '' : `, got ${shown(actual ?? null)}`}`,
    };
  }
}
