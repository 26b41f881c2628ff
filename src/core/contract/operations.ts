// The operations of a document, in one form for OpenAPI 2.0 and 3.

import { decodeEscapes, escapeRegExp } from '../../protocol/escapes';
import type { Node } from './node';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];
const VARIABLE = /\{([^{}]*)\}/g;

/** What a body of one media type may hold. */
export interface Media {
  type: string;
  schema: Node;
  /** The document's examples, by their names. */
  examples: Array<[name: string, value: Node]>;
}

interface Segment {
  /** Set where the whole segment is fixed. */
  text?: string;
  pattern?: RegExp;
  names: string[];
}

/** Of a path from a match: `null` stands for any value. */
export type Path = Array<string | null>;

export const pathOf = (path: string): string[] => path.split('/').slice(1).map(decodeEscapes);

function segmentOf(text: string): Segment {
  const names = [...text.matchAll(VARIABLE)].map(([, name = '']) => name);
  const literals = text.split(/\{[^{}]*\}/).map(escapeRegExp);
  return names.length > 0 ? { names, pattern: new RegExp(`^${literals.join('(.+)')}$`, 's') } : { text, names };
}

/** The paths of the servers. A variable with a list of values stands for each, and any other for its default or any segment. */
function basesOf(servers: Node[]): string[] {
  return servers.flatMap((server) => {
    const url = String(server.fields.url ?? '');
    const fill = (urls: string[], { key, fields }: Node): string[] => {
      const values = Array.isArray(fields.enum) ? fields.enum : [fields.default ?? '', `{${key}}`];
      return urls.flatMap((one) => values.map((value) => one.replaceAll(`{${key}}`, String(value)))).slice(0, 100);
    };
    const filled = server.get('variables').children.reduce(fill, [url]);
    return filled.map((one) => `/${one.replace(/^([^/]*\/\/[^/]*|\{[^/]*|\.)?\/?/, '')}`);
  });
}

export function mediaIn(content: Node): Media[] {
  return content.children.map((media) => ({
    type: String(media.key),
    schema: media.get('schema'),
    examples: [
      ...(media.get('example').exists ? [['example', media.get('example')] as [string, Node]] : []),
      ...media.get('examples').children.map((one): [string, Node] => [String(one.key), one.resolved.get('value')]),
    ],
  }));
}

export class Operation {
  readonly method: string;
  readonly segments: Segment[];

  constructor(
    method: string,
    readonly node: Node,
    readonly template: string,
    private readonly item: Node,
    private readonly root: Node,
    /** The paths of its servers. */
    readonly bases: Segment[][],
  ) {
    this.method = method.toUpperCase();
    this.segments = pathOf(template.replace(/[?#].*/, '')).map(segmentOf);
  }

  /** Its own replace those of the same name on its path. */
  get parameters(): Node[] {
    const all = [this.item, this.node]
      .flatMap((owner) => owner.get('parameters').children)
      .map(({ resolved }) => resolved);
    return [...new Map(all.map((one) => [`${one.fields.in} ${one.fields.name} ${one.ref}`, one])).values()];
  }

  get body(): { node: Node; isRequired: boolean; media: Media[] } {
    const node = this.parameters.find(({ fields }) => fields.in === 'body') ?? this.node.get('requestBody').resolved;
    return { node, isRequired: node.fields.required === true, media: this.mediaOf(node, 'consumes') };
  }

  get responses(): Node[] {
    return this.node.get('responses').children.filter(({ key }) => !String(key).startsWith('x-'));
  }

  /** The exact status goes before its range, and that before `default`. */
  responseFor(status: number): Node | undefined {
    const { responses } = this;
    const keys = [String(status), `${String(status)[0]}XX`, 'DEFAULT'];
    return keys.map((wanted) => responses.find(({ key }) => String(key).toUpperCase() === wanted)).find(Boolean);
  }

  mediaOf(owner: Node, side: 'consumes' | 'produces'): Media[] {
    if (!owner.get('schema').exists) return mediaIn(owner.get('content'));
    const listed = [this.node, this.root].map((one) => one.get(side).children).find((types) => types.length > 0);
    return (listed?.map(({ value }) => String(value)) ?? ['*/*']).map((type) => ({
      type,
      schema: owner.get('schema'),
      examples: owner
        .get('examples')
        .children.filter(({ key }) => key === type || type === '*/*')
        .map((one) => [String(one.key), one]),
    }));
  }

  /** Gives the path's parameters, and how well it fits: a fixed segment counts for more, and an early one for most. */
  match(path: Path, withoutBase = false): { values: Record<string, string>; rank: number } | undefined {
    for (const base of withoutBase ? [[]] : this.bases) {
      // A final slash counts, but not after the server's own path.
      const segments = this.template === '/' && path.length === base.length ? base : [...base, ...this.segments];
      if (segments.length !== path.length) continue;
      const values: Record<string, string> = {};
      let rank = 0;
      const fits = segments.every(({ text, pattern, names }, index) => {
        const given = path[index] ?? null;
        const found = given === null ? undefined : pattern?.exec(given);
        for (const [at, name] of names.entries()) if (found) values[name] = found[at + 1] ?? '';
        rank += ((text === undefined) === (given === null) ? 2 : Number(pattern?.source !== '^(.+)$')) / 3 ** index;
        return given === null || (pattern ? Boolean(found) : text === given);
      });
      if (fits) return { values, rank };
    }
    return undefined;
  }

  toString(): string {
    return `${this.method} ${(this.bases[0] ?? []).map(({ text, names }) => `/${text ?? `{${names[0]}}`}`).join('')}${this.template}`;
  }
}

export function operationsIn(root: Node): Operation[] {
  const parse = (bases: string[]): Segment[][] =>
    [...new Set(bases)].map((base) => pathOf(base.replace(/\/$/, '')).map(segmentOf));
  const shared = parse(
    root.get('servers').children.length > 0
      ? basesOf(root.get('servers').children)
      : [String(root.fields.basePath ?? '/')],
  );
  return root.get('paths').children.flatMap((written) => {
    const template = String(written.key);
    if (template.startsWith('x-')) return [];
    if (!template.startsWith('/')) written.refuse(`the path ${template} must start with "/"`);
    const item = written.resolved;
    return item.children
      .filter(({ key }) => METHODS.includes(String(key)))
      .map((node) => {
        const own = [node, item].map((one) => one.get('servers').children).find((servers) => servers.length > 0);
        return new Operation(String(node.key), node.resolved, template, item, root, own ? parse(basesOf(own)) : shared);
      });
  });
}
