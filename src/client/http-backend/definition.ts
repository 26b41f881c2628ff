import { isDeepStrictEqual } from 'node:util';
import type { CapturedRequest } from '../../protocol/types';
import type { Difference } from '../../protocol/wire';
import type { DataRule, HeadersRule, Keys, UrlRule } from './api';
import { appHeaders, isDataRequest, jsonpCallback, spellingsOf } from './app-request';

export interface Conditions {
  method: string;
  url?: UrlRule;
  data?: DataRule;
  headers?: HeadersRule;
  keys?: Keys;
}

/** Headers that HTTP clients add by themselves, which a definition need not list. */
const CLIENT_DEFAULTS = /^(accept|content-type|x-requested-with|cache-control|pragma)$/i;
/** A RegExp that starts with a name can only have meant a relative or an absolute URL. */
const STARTS_WITH_NAME = /^\^[(?:]*([a-z]|\\\.)|:\\\/\\\//i;

const test = (regExp: RegExp, text: string): boolean => text.search(regExp) >= 0;

/** The browser escapes some characters that an app may leave as they are. */
function comparable(url: string): string {
  const [path = '', query] = url.split(/\?(.*)/s);
  const escaped = (text: string): string =>
    text.replace(/[^\x21-\x7e]|["'<>`{}]/gu, (char) => (char === "'" ? '%27' : encodeURIComponent(char)));
  return query === undefined ? escaped(path) : `${escaped(path)}?${escaped(query).split('&').sort().join('&')}`;
}

/** The URL as the definition spells it, if it is this request's. */
export function matchingUrl({ method, url: rule }: Conditions, request: CapturedRequest): string | undefined {
  const spellings = spellingsOf(request, method === 'JSONP');
  const [likeliest = ''] = spellings;
  if (!rule) return likeliest;
  if (typeof rule === 'function') return rule(likeliest) ? likeliest : undefined;
  if (typeof rule === 'string') return spellings.find((url) => comparable(url) === comparable(rule));
  return (STARTS_WITH_NAME.test(rule.source) ? spellings : [likeliest]).find((url) => test(rule, url));
}

const withoutPrivateKeys = (json: string): unknown =>
  JSON.parse(json, (key, value) => (key.startsWith('$') ? undefined : value));

function dataFits(rule: DataRule | undefined, { body }: CapturedRequest): boolean {
  if (rule === undefined || body === '') return true;
  if (rule instanceof RegExp) return test(rule, body);
  if (typeof rule === 'function') return Boolean(rule(body));
  if (typeof rule !== 'object' || rule === null) return String(rule) === body;
  try {
    return isDeepStrictEqual(withoutPrivateKeys(JSON.stringify(rule)), withoutPrivateKeys(body));
  } catch {
    return false;
  }
}

function headersFit(rule: HeadersRule | undefined, request: CapturedRequest): boolean {
  if (!rule) return true;
  const headers = appHeaders(request);
  if (typeof rule === 'function') return Boolean(rule(headers));
  const listed = Object.keys(rule).map((name) => name.toLowerCase());
  return (
    Object.entries(rule).every(([name, value]) => headers[name] === String(value)) &&
    Object.keys(headers).every((name) => listed.includes(name.toLowerCase()) || CLIENT_DEFAULTS.test(name))
  );
}

/** True for a request that would have gone through `$httpBackend` with this method. */
export function isOfKind({ method }: Conditions, request: CapturedRequest): boolean {
  return method === 'JSONP'
    ? jsonpCallback(request) !== undefined
    : method === request.method && isDataRequest(request);
}

/** The first thing that keeps a definition from answering a request, if there is one. */
export function differenceOf(conditions: Conditions, request: CapturedRequest): Difference | undefined {
  const { url, data, headers } = conditions;
  const shown = (rule: unknown): unknown =>
    typeof rule === 'function' || rule instanceof RegExp ? String(rule) : rule;
  if (matchingUrl(conditions, request) === undefined)
    return { field: 'url', expected: shown(url), actual: request.url };
  if (!dataFits(data, request)) {
    const isJson = typeof shown(data) === 'object' && request.json !== undefined;
    return { field: isJson ? 'json' : 'body', expected: shown(data), actual: isJson ? request.json : request.body };
  }
  if (!headersFit(headers, request)) return { field: 'headers', expected: shown(headers), actual: appHeaders(request) };
  return undefined;
}

/** The query, decoded, under the RegExp's groups, which stay as they are. */
export function paramsOf({ url: rule, keys = [] }: Conditions, url: string): Record<string, unknown> {
  const [path = '', query = ''] = url.split(/\?(.*)/s);
  const values = new Map<string, unknown[]>();
  for (const pair of query.split('&')) {
    for (const [name, value] of new URLSearchParams(pair)) {
      values.set(name, [...(values.get(name) ?? []), pair.includes('=') ? value : true]);
    }
  }
  const groups =
    rule instanceof RegExp ? (new RegExp(rule.source, rule.flags.replace(/[gy]/g, '')).exec(path) ?? []) : [];
  keys.forEach((key, index) => {
    if (key && groups[index + 1]) values.set(typeof key === 'string' ? key : key.name, [groups[index + 1]]);
  });
  return Object.fromEntries([...values].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
}

/** `:name` is one segment, `:name*` is several, and either is optional with a `?` after it. */
export function routeConditions(method: string, pattern: string): Conditions {
  const keys: string[] = [];
  const path = pattern.replace(/#.*|(?<!\/:\w+\*?)\?.*|\?(?!\/|$).*/s, '').replace(/\/+$/, '');
  const source = path.replace(/(\/?):([a-z_]\w*)(\*?)(\??)|[^\w/]/gi, (text, slash, name, star, optional) => {
    if (!name) return `\\${text}`;
    keys.push(name);
    return `(?:${slash}(${star ? '[^?]+?' : '[^/?]+'}))${optional}`;
  });
  return { method, url: new RegExp(`^${source}/*(?:[?#]|$)`, 'i'), keys };
}
