// The values of an OpenAPI document and of the files that it refers to, each with its place.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { decodeEscapes } from '../../protocol/escapes';
import { InputError, isObject } from '../../protocol/validate';
import type { DataDocument } from '../http/json/data-document';
import { readDataFile } from '../http/json/data-file';

/** Their content is data, in which `$ref` means nothing. */
const DATA = /^(example|value|default|enum|const|x-.*)$/;
/** Their keys are names, which may be any of the above. */
const NAMED = /^(properties|schemas|definitions|\$defs|responses|headers|parameters)$/;

interface Source {
  path: string;
  document: DataDocument;
  files: Files;
}

export class Node {
  constructor(
    readonly value: unknown,
    private readonly source: Source,
    private readonly parent?: Node,
    readonly key: string | number = '',
  ) {}

  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** Its fields, or none if it is no object. */
  get fields(): Record<string, unknown> {
    return isObject(this.value) ? this.value : {};
  }

  get children(): Node[] {
    const { value } = this;
    return Array.isArray(value)
      ? value.map((_item, index) => this.get(index))
      : Object.keys(this.fields).map((key) => this.get(key));
  }

  /** `file:line`, which takes a second parse of the file. */
  get place(): string {
    const path: Array<string | number> = [];
    for (let node: Node = this; node.parent; node = node.parent) path.unshift(node.key);
    return this.source.document.placeOf(path);
  }

  get ref(): string | undefined {
    const { $ref } = this.fields;
    return typeof $ref === 'string' ? $ref : undefined;
  }

  /** What its references lead to. One that leads to the network stays as it is, and so still has a `ref`. */
  get resolved(): Node {
    const seen = new Set<unknown>();
    let node: Node = this;
    for (let next = node.target(); next; next = node.target()) {
      if (seen.has(next.value)) this.refuse(`${this.ref} leads only back to itself`);
      seen.add(next.value);
      node = next;
    }
    return node;
  }

  get(key: string | number): Node {
    const { value } = this;
    const has = typeof value === 'object' && value !== null && Object.hasOwn(value, key);
    return new Node(has ? Reflect.get(value, key) : undefined, this.source, this, key);
  }

  /** Follows one reference, unless that leads to the network. */
  target(ref = this.ref): Node | undefined {
    if (ref === undefined) return undefined;
    const { files, path } = this.source;
    const [address = '', fragment = ''] = ref.split('#').map(decodeEscapes);
    let node = address ? files.names.get(address) : files.open(path);
    if (!node && /^([a-z][\w+.-]+:|\/\/)/i.test(address)) return undefined;
    const file = resolve(dirname(path), address);
    node ??= existsSync(file) ? files.open(file) : this.refuse(`${ref} names a file that does not exist`);
    const steps = fragment
      .split('/')
      .slice(1)
      .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
    const found = /^[^/]/.test(fragment)
      ? files.names.get(`${node.source.path}#${fragment}`)
      : steps.reduce((at, step) => at.get(Array.isArray(at.value) ? Number(step) : step), node);
    return found?.exists ? found : this.refuse(`${ref} leads to nothing`);
  }

  refuse(reason: string): never {
    throw new InputError(`${(this.ref ? this.get('$ref') : this).place}: ${reason}`);
  }

  /** Notes the references and the names in it. YAML's aliases may make it circular. */
  scan(seen = new Set<unknown>()): void {
    if (typeof this.value !== 'object' || this.value === null || seen.has(this.value)) return;
    const { files, path } = this.source;
    const { $id, $anchor } = this.fields;
    seen.add(this.value);
    if (this.ref !== undefined) files.references.push(this);
    if (typeof $id === 'string') files.names.set($id, this);
    if (typeof $anchor === 'string') files.names.set(`${path}#${$anchor}`, this);
    for (const child of this.children) {
      const isData = DATA.test(String(child.key)) || (child.key === 'examples' && Array.isArray(child.value));
      if (!isData || NAMED.test(String(this.key))) child.scan(seen);
    }
  }
}

class Files {
  readonly references: Node[] = [];
  /** Schemas by their `$id` and `$anchor`. */
  readonly names = new Map<string, Node>();
  private readonly roots = new Map<string, Node>();

  open(path: string): Node {
    let root = this.roots.get(path);
    if (root) return root;
    const document = readDataFile(path);
    root = new Node(document.value, { path, document, files: this });
    this.roots.set(path, root);
    root.scan();
    return root;
  }
}

/** Reads a document with all local files that it refers to, and throws on a reference that is broken. */
export function openDocument(file: string): Node {
  const files = new Files();
  const root = files.open(resolve(file));
  for (const reference of files.references) reference.resolved;
  return root;
}
