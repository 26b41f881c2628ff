// Works on the text of valid JSON. Parsing and printing it again would change 174.40 and 9007199254740993.
import { isUtf8 } from 'node:buffer';
import type * as Jsonc from 'jsonc-parser';
import { DEFAULT_LIMITS } from '../limits';

export type JsonPath = Array<string | number>;

export const jsonc = (): typeof Jsonc => require('jsonc-parser');

function tokensOf(text: string): string[] {
  const scanner = jsonc().createScanner(text, true);
  const tokens: string[] = [];
  for (scanner.scan(); scanner.getTokenLength() > 0; scanner.scan()) {
    tokens.push(text.slice(scanner.getTokenOffset(), scanner.getPosition()));
  }
  return tokens;
}

export function compactJson(text: string): string {
  return text.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, '$1');
}

/** Lays the text out with two spaces a level, as if it stood at `depth`. */
export function indentJson(text: string, depth = 0): string {
  const opens = (token?: string): boolean => token === '{' || token === '[';
  const closes = (token?: string): boolean => token === '}' || token === ']';
  let level = depth;
  const laidOut = tokensOf(text).map((token, index, tokens) => {
    if (opens(token) && !closes(tokens[index + 1])) return `${token}\n${'  '.repeat(++level)}`;
    if (closes(token) && !opens(tokens[index - 1])) return `\n${'  '.repeat(--level)}${token}`;
    if (token === ',') return `,\n${'  '.repeat(level)}`;
    return token === ':' ? ': ' : token;
  });
  return laidOut.join('');
}

export function parseTree(text: string): Jsonc.Node {
  return jsonc().parseTree(text) as Jsonc.Node;
}

/** Gives the text for a string, a number or a word, from the one that it would have. */
type PrintLeaf = (written: string, value: unknown, path: JsonPath, isLeftOut: boolean) => string;

/**
 * The same text for documents that differ only in layout, key order, escapes and ignored fields. It builds no tree,
 * which would take fifty times the memory of a large text.
 */
export function canonicalJson(
  text: string,
  isIgnored: (path: JsonPath) => boolean,
  printLeaf: PrintLeaf = (written) => written,
): string {
  const path: JsonPath = [];
  const open: string[][] = [[]];
  /** The depth of the field that is being left out, if one is. */
  let ignoredAt = Infinity;
  const add = (printed: string): void => {
    const step = path.at(-1);
    if (ignoredAt > path.length)
      open.at(-1)?.push(typeof step === 'string' ? `${JSON.stringify(step)}:${printed}` : printed);
    else if (ignoredAt === path.length) ignoredAt = Infinity;
    if (typeof step === 'number') path[path.length - 1] = step + 1;
  };
  const begin = (step: string | number): void => void (open.push([]) && path.push(step));
  const end = (): string[] => (path.pop() === undefined ? [] : (open.pop() as string[]));
  jsonc().visit(text, {
    onObjectBegin: () => begin(''),
    onArrayBegin: () => begin(0),
    onObjectProperty(name) {
      path[path.length - 1] = name;
      if (ignoredAt === Infinity && isIgnored(path)) ignoredAt = path.length;
    },
    onObjectEnd: () => add(`{${end().sort().join(',')}}`),
    onArrayEnd: () => add(`[${end().join(',')}]`),
    onLiteralValue(value, offset, length) {
      add(
        printLeaf(
          typeof value === 'string' ? JSON.stringify(value) : text.slice(offset, offset + length),
          value,
          path,
          ignoredAt <= path.length,
        ),
      );
    },
  });
  return open[0]?.[0] ?? '';
}

/** Checks nesting without parsing, so that recursive code never sees text that would overflow the stack. */
export function nestsDeeperThan(text: string, limit: number): boolean {
  if (text.length <= limit) return false;
  let depth = 0;
  let quoted = false;
  for (let index = 0; index < text.length; index++) {
    const char = text[index];
    if (char === '"') quoted = !quoted;
    else if (quoted) index += char === '\\' ? 1 : 0;
    else if (char === '}' || char === ']') depth--;
    else if ((char === '{' || char === '[') && ++depth > limit) return true;
  }
  return false;
}

export function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The body as text, if it is JSON that is safe to walk. */
export function jsonTextOf(body: Buffer): string | undefined {
  const text = isUtf8(body) ? body.toString() : '';
  return tryParseJson(text) !== undefined && !nestsDeeperThan(text, DEFAULT_LIMITS.jsonDepth) ? text : undefined;
}
