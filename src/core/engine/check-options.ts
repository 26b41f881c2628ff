import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isHttpUrl } from '../../protocol/hosts';

import v = require('valibot');

import type { ServerOptions, UpstreamOptions } from '../../protocol/options';
import { isPem, PEM_KINDS, placePem } from '../../protocol/pem';
import { delaySchema, headersSchema, hostListSchema, hostSchema, MAX_WAIT, modeSchema } from '../../protocol/schemas';
import { fields, flag, InputError, isObject, mapOf, text, texts, validate, wholeNumber } from '../../protocol/validate';
import { DEFAULT_LIMITS } from '../http/limits';

export function isRegExpSource(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}

const when = (test: (value: unknown) => boolean, message: string): v.GenericSchema => v.custom(test, message);
const each = (test: (value: unknown) => boolean, message: string): v.GenericSchema =>
  when((value) => [value].flat().every(test), message);
const isText = (value: unknown): value is string => typeof value === 'string';
const filled = v.pipe(text, v.nonEmpty('must not be empty'));
const url = v.pipe(text, v.check(isHttpUrl, 'must be a URL that starts with http:// or https://'));
const callback = v.function('must be a function');
const listOrFalse = v.union([texts, v.literal(false)], 'must be an array of strings, or false');

const upstreamFields = {
  target: v.pipe(url, v.regex(/^[^?#]*$/, 'must have no query. Add one with rewrite')),
  context: each((path) => isText(path) && path.startsWith('/'), 'must be a path that starts with "/", or several'),
  mode: modeSchema,
  recordings: filled,
  changeOrigin: flag,
  secure: flag,
  rewrite: mapOf(v.pipe(text, v.check(isRegExpSource, 'is not a valid regular expression')), text),
  rewriteLinks: flag,
  useEnvProxy: flag,
  headers: headersSchema,
  delay: delaySchema,
  upstreamTimeout: wholeNumber(1, MAX_WAIT),
  ignoreParameters: when(
    (value) => typeof value === 'boolean' || [value].flat().every((name) => isText(name) || name instanceof RegExp),
    'must be true, a RegExp, or an array of names and RegExps',
  ),
  ignoreJsonFields: texts,
  recordingName: callback,
  recordStatuses: v.array(
    when((status) => /^[1-9](\d\d|xx)$/.test(String(status)), 'must be a status such as 404 or "2xx"'),
    'must be an array',
  ),
  shouldRecord: callback,
  redact: listOrFalse,
  keep: texts,
  openapi: v.pipe(
    filled,
    v.check((path) => !isHttpUrl(path), 'must be a file, since nothing is fetched. Download it first'),
  ),
};

function optionalFields(entries: Record<string, v.GenericSchema>): v.GenericSchema {
  return fields(Object.fromEntries(Object.entries(entries).map(([name, schema]) => [name, v.optional(schema)])));
}

const upstreamName = v.pipe(text, v.regex(/^\w[\w.-]*$/, 'must be a name of letters, digits, dots and dashes'));

const pem = when(isPem, PEM_KINDS);
const https = v.lazy((value) =>
  isObject(value) ? fields({ key: pem, cert: pem }) : v.boolean('must be true, false or { key, cert }'),
);

const schema = optionalFields({
  port: wholeNumber(0, 65535),
  host: filled,
  https,
  token: v.pipe(text, v.regex(/^[\x21-\x7e]+$/, 'must be printable ASCII without spaces')),
  app: filled,
  ...upstreamFields,
  upstreams: mapOf(upstreamName, optionalFields({ ...upstreamFields, host: hostSchema })),
  mocks: filled,
  preset: each(isText, "must be a preset's name, or several"),
  watch: flag,
  usageReport: filled,
  files: filled,
  legacyRoutes: flag,
  switch: when(
    (value) => typeof value === 'boolean' || (isText(value) && /^\w+$/.test(value)),
    'must be true or a word',
  ),
  interceptHosts: hostListSchema,
  passHosts: hostListSchema,
  browserUrl: url,
  allowedHosts: hostListSchema,
  cors: listOrFalse,
  noStore: flag,
  log: v.union([flag, callback], 'must be true, false or a function'),
  limits: optionalFields(Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, wholeNumber(1)]))),
});

function withoutUndefined<Options extends object>(options: Options): Options {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
}

/** Checks the options and makes their paths absolute, counting from `folder`. */
export function checkOptions(input: unknown, folder = '.'): ServerOptions {
  const options = validate(schema, input, 'The options') as ServerOptions;
  const absolute = (path?: string): string | undefined => path && resolve(folder, path);
  const place = <Options extends UpstreamOptions>(upstream: Options): Options =>
    withoutUndefined({ ...upstream, recordings: absolute(upstream.recordings), openapi: absolute(upstream.openapi) });
  const { app, upstreams, limits, https: pair } = options;
  return place({
    ...options,
    app: app && isHttpUrl(app) ? app : absolute(app),
    https: typeof pair === 'object' ? { key: placePem(pair.key, folder), cert: placePem(pair.cert, folder) } : pair,
    mocks: absolute(options.mocks),
    files: absolute(options.files),
    usageReport: absolute(options.usageReport),
    limits: limits && withoutUndefined(limits),
    upstreams: upstreams && Object.fromEntries(Object.entries(upstreams).map(([name, one]) => [name, place(one)])),
  });
}

export function checkFolder(option: string, folder: string): void {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${option} must be a folder, but there is none at ${folder}`);
  }
}
