import { hash } from 'node:crypto';
import { stringify } from 'node:querystring';
import type { UpstreamOptions } from '../../protocol/options';
import { REDACTED, type SecretTest } from '../../protocol/secrets';
import type { Fields } from '../../protocol/types';
import type { JsonPath } from '../http/json/json-text';
import { canonicalJson } from '../http/json/json-text';
import type { RequestView } from '../http/request-view';
import { redactJson } from './redact';

/** What tells one recording from another: the request, without what is incidental or secret. */
export interface RequestKey {
  method: string;
  url: string;
  /** JSON text with sorted keys. */
  json?: string;
  form?: Fields;
  files?: string[];
  /** Stands for a body of any other kind. */
  sha256?: string;
}

export type KeyRules = Pick<UpstreamOptions, 'ignoreParameters' | 'ignoreJsonFields'> & { isSecret: SecretTest };

export const sha256 = (content: string | Buffer): string => hash('sha256', content);

export function isIgnored(name: string, rule: UpstreamOptions['ignoreParameters']): boolean {
  if (typeof rule === 'boolean' || rule === undefined) return rule === true;
  return [rule].flat().some((one) => (one instanceof RegExp ? name.search(one) >= 0 : one === name));
}

/** A field is named by itself or by its path, in which an array's positions do not count. */
export function isIgnoredField(path: JsonPath, fields: string[]): boolean {
  return fields.some(
    (field) => field === path.at(-1) || field === path.filter((step) => typeof step === 'string').join('.'),
  );
}

/** `_` with a time stamp is how jQuery defeats caches. */
export const isCacheBuster = (name: string, value: unknown): boolean => name === '_' && /^\d{13}$/.test(String(value));

function cleanFields(fields: Fields, { ignoreParameters, isSecret }: KeyRules): Fields {
  const names = Object.keys(fields).filter(
    (name) => !isIgnored(name, ignoreParameters) && !isCacheBuster(name, fields[name]),
  );
  return Object.fromEntries(names.sort().map((name) => [name, isSecret(name) ? REDACTED : (fields[name] ?? '')]));
}

function bodyKey({ body }: RequestView, rules: KeyRules): Partial<RequestKey> {
  const { ignoreJsonFields = [], ignoreParameters, isSecret } = rules;
  if (body.bytes.length === 0) return {};
  if (body.json !== undefined) {
    const isLeftOut = (path: JsonPath): boolean => isIgnoredField(path, ignoreJsonFields);
    return { json: canonicalJson(redactJson(body.text, isSecret), isLeftOut) };
  }
  if (!body.multipart && !body.isUrlEncoded) return { sha256: sha256(body.bytes) };
  const files = body.files.map(({ field, filename, bytes }) => `${field} ${filename} ${sha256(bytes)}`);
  const form = cleanFields(body.form, { isSecret, ignoreParameters: ignoreParameters !== true && ignoreParameters });
  return { form, files: files.length > 0 ? files.sort() : undefined };
}

export function keyOf(request: RequestView, rules: KeyRules): RequestKey {
  const query = request.url === request.path ? '' : stringify(cleanFields(request.query, rules));
  return {
    method: request.method,
    url: `${request.prefix}${request.route}${query && `?${query}`}`,
    ...bodyKey(request, rules),
  };
}

/** The readable start of a file name. Lower-case ASCII, so that every file system takes it as it is. */
export function slugOf({ method, url }: RequestKey): string {
  return slugFrom(`${method}-${url.replace(/^\w+:\/\/[^/]*|\?.*/gs, '')}`);
}

export function slugFrom(text: string): string {
  return text
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 60)
    .replace(/-$/, '');
}

/** `get-api-users.3f2a1b9c04de`, which starts the name of a file. */
export function idOf(key: RequestKey): string {
  return `${slugOf(key)}.${sha256(JSON.stringify(key)).slice(0, 12)}`;
}
