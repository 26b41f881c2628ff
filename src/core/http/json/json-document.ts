import type { Node } from 'jsonc-parser';
import { InputError, messageOf } from '../../../protocol/validate';
import { DataDocument } from './data-document';
import { compactJson, type JsonPath, jsonc, parseTree } from './json-text';
import { readTextFile } from './text-file';

function printsAs(value: unknown, text: string): boolean {
  const printed = JSON.stringify(value);
  return printed === text || printed === compactJson(text);
}

/** Parsed JSON that still knows its text: how a value was spelt, and on which line it stands. */
export class JsonDocument extends DataDocument {
  readonly value: unknown;
  private tree?: Node;
  private plain?: boolean;

  constructor(text: string, name: string) {
    super(text, name);
    try {
      this.value = JSON.parse(text);
    } catch {
      throw this.syntaxError();
    }
  }

  static read(file: string, name = file): JsonDocument {
    try {
      return new JsonDocument(readTextFile(file), name);
    } catch (error) {
      throw error instanceof InputError ? error : new InputError(`Cannot read ${file}: ${messageOf(error)}`);
    }
  }

  /** The value at `path` exactly as it is written. */
  textAt(path: JsonPath): string {
    const { offset, length } = this.nodeAt(path);
    return this.text.slice(offset, offset + length);
  }

  /** The value at `path` on one line, with its numbers as they are written. */
  override compactAt(path: JsonPath): string {
    return this.isPlain ? super.compactAt(path) : compactJson(this.textAt(path));
  }

  vet(): string[] {
    const repeatsIn = ({ type, children = [] }: Node): string[] => {
      const names = new Set<unknown>();
      return children.flatMap((child) => {
        if (type === 'array') return repeatsIn(child);
        const [name, value] = child.children as [Node, Node];
        const own = names.has(name.value)
          ? [`${this.placeAt(name.offset)}: "${name.value}" stands twice, and only the last counts`]
          : [];
        names.add(name.value);
        // A body is sent as it is written.
        return name.value === 'json' ? own : own.concat(repeatsIn(value));
      });
    };
    return this.isPlain ? [] : repeatsIn(this.nodeAt([]));
  }

  /** Most text prints again as it was written, and then needs no second parse. */
  private get isPlain(): boolean {
    this.plain ??= printsAs(this.value, this.text);
    return this.plain;
  }

  protected offsetOf(path: JsonPath): number {
    const node = this.nodeAt(path);
    return (node.parent?.type === 'property' ? node.parent : node).offset;
  }

  private nodeAt(path: JsonPath): Node {
    this.tree ??= parseTree(this.text);
    let node = this.tree;
    for (const key of path) {
      // Of two fields with one name the last counts, as in JSON.parse.
      const field = (): Node | undefined => node.children?.findLast((child) => child.children?.[0]?.value === key);
      const next = typeof key === 'number' ? node.children?.[key] : field()?.children?.[1];
      if (!next) break;
      node = next;
    }
    return node;
  }

  private syntaxError(): InputError {
    const { visit, printParseErrorCode } = jsonc();
    let found: InputError | undefined;
    const onError = (code: number, offset: number): void => {
      const reason = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
      found ??= new InputError(`${this.placeAt(offset)}: not valid JSON (${reason.toLowerCase()})`);
    };
    visit(this.text, { onError }, { disallowComments: true });
    return found ?? new InputError(`${this.name}: not valid JSON`);
  }
}
