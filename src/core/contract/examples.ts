// Replies that come from the document.
import type * as Sampler from 'openapi-sampler';
import { InputError } from '../../protocol/validate';
import type { WireReply } from '../../protocol/wire';
import { tryParseJson } from '../http/json/json-text';
import { Dialect, type Setting } from './dialect';
import { isJsonType } from './messages';
import type { Node } from './node';
import type { Media, Operation } from './operations';
import { schemaOf } from './parameters';
import type { SchemaCheck } from './schema-check';
import { typesOf } from './schema-parts';

/** Where all refers to all, a sample with every optional field would have no end. */
const MAX_LOOKUPS = 20_000;

const SOME_OF: Record<string, string> = {
  'text/*': 'text/plain',
  'image/*': 'image/png',
  'audio/*': 'audio/mpeg',
  'video/*': 'video/mp4',
};

export class Examples {
  constructor(
    private readonly setting: Setting,
    private readonly check: SchemaCheck,
  ) {}

  /** The status, the headers and the body for a reply's `example`. */
  replyFor(operation: Operation, wanted: true | string, given?: number): WireReply {
    const statusOf = ({ key }: Node): number =>
      given ?? (key === 'default' ? 200 : Number(String(key).replace(/x/gi, '0')));
    const declared =
      given === undefined
        ? operation.responses.toSorted(
            (a, b) => statusOf(a) - statusOf(b) || Number(a.key === 'default') - Number(b.key === 'default'),
          )
        : [operation.responseFor(given) ?? []].flat();
    const offers = declared
      .filter((one) => statusOf(one) >= 200)
      .map((one) => ({
        status: statusOf(one),
        response: one.resolved,
        all: operation
          .mediaOf(one.resolved, 'produces')
          .sort((a, b) => Number(isJsonType(b.type)) - Number(isJsonType(a.type))),
      }));
    const has = ({ examples }: Media): boolean => wanted === true || examples.some(([name]) => name === wanted);
    const offer = offers.find(({ all }) => wanted === true || all.some(has));
    if (!offer) {
      const names = offers.flatMap(({ all }) => all.flatMap(({ examples }) => examples.map(([name]) => name)));
      const lack =
        offers.length > 0
          ? `no example named ${wanted} (known: ${[...new Set(names)].join(', ') || 'none'})`
          : `no response${given ? ` for status ${given}` : ''}`;
      throw new InputError(`${operation} has ${lack} (${operation.node.place})`);
    }
    const { status, response, all } = offer;
    const required = response.get('headers').children.filter(({ resolved }) => resolved.fields.required === true);
    const headers = Object.fromEntries(
      required.map((header) => [
        String(header.key).toLowerCase(),
        String(header.resolved.fields.example ?? this.sampleOf(schemaOf(header.resolved))),
      ]),
    );
    const media = all.find(has);
    return media ? this.withContent({ status, headers }, media, wanted) : { status, headers };
  }

  private withContent(reply: WireReply, { type: written, schema, examples }: Media, wanted: true | string): WireReply {
    const isBytes = schema.resolved.fields.format === 'binary' || typesOf(schema).includes('file');
    const vague = SOME_OF[written] ?? (isBytes ? 'application/octet-stream' : 'application/json');
    const type = written.includes('*') ? vague : written;
    const isJson = isJsonType(type);
    // Examples of JSON are often written as its text.
    const readValue = ({ value }: Node): unknown =>
      isJson && typeof value === 'string' && !typesOf(schema).includes('string')
        ? (tryParseJson(value) ?? value)
        : value;
    const own = examples
      .filter(([name, node]) => node.exists && (wanted === true || name === wanted))
      .map(([, node]) => node);
    if (wanted !== true && own.length === 0)
      throw new InputError(`The example ${wanted} has no value in the document (${schema.place})`);
    const usable = own.find((node) => wanted !== true || !isJson || this.fits(readValue(node), schema));
    if (own[0] && !usable)
      this.setting.note(own[0], 'the example does not fit its schema, so a sample takes its place');
    const value = usable ? readValue(usable) : this.sampleOf(schema, type.includes('xml'));
    const headers = { ...reply.headers, 'content-type': type };
    return isJson
      ? { ...reply, headers, json: value ?? (schema.exists ? null : {}) }
      : { ...reply, headers, body: typeof value === 'string' ? value : JSON.stringify(value ?? undefined) };
  }

  private fits(value: unknown, schema: Node): boolean {
    return value !== undefined && this.check.findings(value, schema, '').length === 0;
  }

  /** The sampler ends a schema that holds itself with `{}`. An empty list or `null` may end it properly. */
  private cutShort(given: unknown, schema: Node, tries = 20): unknown {
    const findings = this.check.findings(given, schema, '');
    const path = findings[0]?.path ?? [];
    for (let length = path.length; length > 0 && tries > 0; length--) {
      for (const ending of [null, []]) {
        const value = structuredClone(given);
        const owner = path.slice(0, length - 1).reduce((at, step) => Reflect.get(at, step), value as object);
        Reflect.set(owner, path[length - 1] as string, ending);
        const left = this.check.findings(value, schema, '');
        if (!left.some((one) => `${one.path}`.startsWith(`${path.slice(0, length)}`)))
          return this.cutShort(value, schema, tries - 1);
      }
    }
    return given;
  }

  /** The fullest sample that the schema accepts. */
  private sampleOf(schema: Node, isXml = false): unknown {
    const { sample }: typeof Sampler = require('openapi-sampler');
    let value: unknown;
    for (const skipNonRequired of schema.exists ? [false, true] : []) {
      for (const purpose of ['sample', 'plain'] as const) {
        const dialect = new Dialect(purpose, this.setting, []);
        let lookups = 0;
        const find = (_target: object, id: string): unknown => {
          if (++lookups > MAX_LOOKUPS) throw new RangeError();
          return /^\d+$/.test(id) ? dialect.entryAt(id).schema : undefined;
        };
        const document = new Proxy(
          {},
          {
            get: find,
            has: () => true,
            getOwnPropertyDescriptor: (target, id: string) => ({ value: find(target, id), configurable: true }),
          },
        );
        try {
          value = JSON.parse(
            JSON.stringify(
              sample(dialect.refer(schema), { skipNonRequired, quiet: true, format: isXml ? 'xml' : 'json' }, document),
            ),
          );
          if (!isXml && skipNonRequired) value = this.cutShort(value, schema);
          if (isXml || this.fits(value, schema)) return value;
        } catch {
          // A smaller one may work, and the check of the reply says so if none does.
        }
      }
    }
    return value;
  }
}
