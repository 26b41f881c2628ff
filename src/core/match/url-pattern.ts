import { decodeEscapes as decode } from '../../protocol/escapes';
import { canonicalSegment } from '../http/paths';

export type Params = Record<string, string>;

export interface UrlPattern {
  /** Set when the pattern is an absolute URL. */
  origin?: { text: string; regExp: RegExp };
  path: string;
  /** The leading segments that an index can follow, with `null` for a parameter. */
  segments: Array<string | null>;
  /** True when a wildcard follows those segments. */
  open: boolean;
  /** Listed query values. No value means that the name only has to be present. */
  query: Array<[name: string, value: string | RegExp | undefined]>;
  /** Takes a canonical path, and gives its parameters if it fits. */
  exec(path: string): Params | undefined;
}

const NO_PARAMS: Params = Object.freeze({});

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

const decodeField = (text: string): string => decode(text.replaceAll('+', ' '));
const isParameter = (segment: string): boolean => segment.length > 1 && segment.startsWith(':');

function wildcardSource(text: string, literal: (part: string) => string): string {
  return text
    .split(/\*+/)
    .map((part) => escapeRegExp(literal(part)))
    .join('.*');
}

function parseOrigin(written: string): UrlPattern['origin'] {
  const text = written
    .toLowerCase()
    .replace(/^ws/, 'http')
    .replace(/^(http:.*):80$|^(https:.*):443$/, '$1$2');
  return { text, regExp: new RegExp(`^${wildcardSource(text, String)}$`) };
}

function parseQuery(search: string): UrlPattern['query'] {
  return search
    .split('&')
    .filter(Boolean)
    .map((pair) => {
      const [name = '', value] = pair.split(/=(.*)/s);
      if (value?.includes('*')) return [decodeField(name), new RegExp(`^${wildcardSource(value, decodeField)}$`, 's')];
      return [decodeField(name), value && decodeField(value)];
    });
}

function compilePath(written: string[]): UrlPattern['exec'] {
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

/** Reads `https://host/users/:id/*?active=1`, of which only the path is required. */
export function parseUrlPattern(pattern: string): UrlPattern {
  const [, origin, writtenPath, search = ''] = /^(\w+:\/\/[^/?#]*)?([^?#]*)\??([^#]*)/.exec(pattern) ?? [];
  const path = writtenPath || '/';
  const written = path.split('/');
  const wildcard = written.findIndex((segment) => !isParameter(segment) && segment.includes('*'));
  const indexed = wildcard < 0 ? written : written.slice(0, wildcard);
  return {
    origin: origin ? parseOrigin(origin) : undefined,
    path,
    segments: indexed.map((segment) => (isParameter(segment) ? null : canonicalSegment(segment))),
    open: wildcard >= 0,
    query: parseQuery(search),
    exec: compilePath(written),
  };
}
