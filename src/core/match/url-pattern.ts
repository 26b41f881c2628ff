import { decodeEscapes as decode, escapeRegExp } from '../../protocol/escapes';
import { canonicalSegment } from '../http/paths';

export type Params = Record<string, string>;

type Origin = { text: string; regExp: RegExp };
type Query = Array<[name: string, value: string | RegExp | undefined]>;
type Exec = (path: string) => Params | undefined;

const NO_QUERY: Query = [];
const NO_PARAMS: Params = Object.freeze({});

const decodeField = (text: string): string => decode(text.replaceAll('+', ' '));
const isParameter = (segment: string): boolean => segment.length > 1 && segment.startsWith(':');

function wildcardSource(text: string, literal: (part: string) => string): string {
  return text
    .split(/\*+/)
    .map((part) => escapeRegExp(literal(part)))
    .join('.*');
}

function parseOrigin(written: string): Origin {
  const text = written
    .toLowerCase()
    .replace(/^ws/, 'http')
    .replace(/^(http:.*):80$|^(https:.*):443$/, '$1$2');
  return { text, regExp: new RegExp(`^${wildcardSource(text, String)}$`) };
}

function parseQuery(search: string): Query {
  return search
    .split('&')
    .filter(Boolean)
    .map((pair) => {
      const [name = '', value] = pair.split(/=(.*)/s);
      if (value?.includes('*')) return [decodeField(name), new RegExp(`^${wildcardSource(value, decodeField)}$`, 's')];
      return [decodeField(name), value && decodeField(value)];
    });
}

function compilePath(written: string[]): Exec {
  if (!written.some((segment) => isParameter(segment) || segment.includes('*'))) {
    const literal = written.map(canonicalSegment).join('/');
    return (path) => (path === literal ? NO_PARAMS : undefined);
  }
  const names = written.filter(isParameter).map((segment) => segment.slice(1));
  const sources = written.map((part) => (isParameter(part) ? '([^/]+)' : wildcardSource(part, canonicalSegment)));
  const regExp = new RegExp(`^${sources.join('/')}$`, 's');
  return (path) => {
    const found = regExp.exec(path);
    return found ? Object.fromEntries(names.map((name, index) => [name, decode(found[index + 1] ?? '')])) : undefined;
  };
}

const isWild = (segment: string): boolean => !isParameter(segment) && segment.includes('*');

/** `https://host/users/:id/*?active=1`, of which only the path is required. */
export class UrlPattern {
  /** Set when the pattern is an absolute URL. */
  readonly origin?: Origin;
  readonly path: string;
  /** Listed query values. No value means that the name only has to be present. */
  readonly query: Query;
  private compiled?: Exec;

  constructor(pattern: string) {
    const [, origin, path, search] = /^(\w+:\/\/[^/?#]*)?([^?#]*)\??([^#]*)/.exec(pattern) ?? [];
    this.origin = origin ? parseOrigin(origin) : undefined;
    this.path = path || '/';
    this.query = search ? parseQuery(search) : NO_QUERY;
  }

  /** The leading segments that an index can follow, with `null` for a parameter. */
  get segments(): Array<string | null> {
    const written = this.path.split('/');
    const indexed = this.open ? written.slice(0, written.findIndex(isWild)) : written;
    return indexed.map((segment) => (isParameter(segment) ? null : canonicalSegment(segment)));
  }

  /** True when a wildcard follows those segments. */
  get open(): boolean {
    return this.path.includes('*') && this.path.split('/').some(isWild);
  }

  /** Takes a canonical path, and gives its parameters if it fits. */
  exec(path: string): Params | undefined {
    this.compiled ??= compilePath(this.path.split('/'));
    return this.compiled(path);
  }
}
