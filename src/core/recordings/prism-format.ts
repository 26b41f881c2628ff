// connect-prism's file names and file format, which an ordinary upstream replays too.
import { isUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';

import v = require('valibot');

import type { UpstreamOptions } from '../../protocol/options';
import { headersSchema } from '../../protocol/schemas';
import { isObject, text, validate, wholeNumber } from '../../protocol/validate';
import { type Answer, createAnswer, lowerCaseHeaders, NO_BYTES } from '../http/answer';
import type { JsonDocument } from '../http/json/json-document';
import type { RequestView } from '../http/request-view';
import { isIgnored } from './request-key';

const HASHED_BODY_LIMIT = 102_400;
const ALWAYS_BASE64 = /^image\/(jpeg|jpg|png|gif)$/;
/** What prism's readable names keep free for `_`, the hash and `.json`. */
const HASH_LENGTH = 46;

interface PrismRecording {
  /** Absent in older files. */
  method?: string;
  answer: Answer;
}

export function filterUrl(url: string, ignore: UpstreamOptions['ignoreParameters']): string {
  if (!ignore) return url;
  const [path = '', ...parameters] = url.split(/[?&]/);
  const kept = parameters.filter((parameter) => !isIgnored(parameter.split('=', 1).join(''), ignore));
  return kept.length > 0 ? `${path}?${kept.join('&')}` : path;
}

/** What `hashFullRequest` puts before the URL, newest spelling first. Up to 1.0.17 no body gave nothing. */
export function bodySpellings({ headers, body }: RequestView): string[] {
  const hasBody = 'content-length' in headers || 'transfer-encoding' in headers;
  const isRead = hasBody && headers['content-type'] && body.bytes.length <= HASHED_BODY_LIMIT && !body.overLimit;
  return isRead ? [body.bytes.toString()] : ['undefined', ''];
}

export function hashedName(url: string, bodySpelling = ''): string {
  return `${hash('sha1', bodySpelling + url)}.json`;
}

export function readableName(url: string, bodySpelling = '', limit = 255): string {
  const start = url.replace(/[/?<>\\:*|"]/g, '_').slice(0, Math.max(0, limit - HASH_LENGTH));
  return `${start}_${hashedName(url, bodySpelling)}`;
}

/** Where a second method's recording of a URL goes, since prism's own name leaves the method out. */
export function siblingName(name: string, method: string): string {
  return name.replace(/(\.json)?$/, `.${method}$1`);
}

const schema = v.looseObject(
  {
    statusCode: v.optional(v.pipe(v.unknown(), v.transform(Number), wholeNumber(200, 999))),
    contentType: v.nullish(text),
    location: v.nullish(text),
    method: v.nullish(text),
    headers: v.optional(headersSchema),
  },
  'must be an object',
);

export function isPrismRecording({ value }: JsonDocument): boolean {
  return isObject(value) && !('version' in value) && ['statusCode', 'data', 'requestUrl'].some((name) => name in value);
}

function bodyOf(document: JsonDocument, type: string): Buffer {
  const { data, isBase64 } = document.value as Record<string, unknown>;
  if (data === undefined) return NO_BYTES;
  if (typeof data !== 'string') return Buffer.from(document.compactAt(['data']));
  return Buffer.from(data, isBase64 || ALWAYS_BASE64.test(type) ? 'base64' : 'utf8');
}

export function parsePrismRecording(document: JsonDocument): PrismRecording {
  const { statusCode = 200, contentType, location, method, ...file } = validate(schema, document.value, 'the file');
  const body = bodyOf(document, contentType ?? '');
  const own = lowerCaseHeaders({ 'content-type': contentType ?? undefined, location: location ?? undefined });
  // prism saves the body decoded, but with the headers of the encoded one.
  const { 'content-encoding': encoding, connection: _connection, ...headers } = lowerCaseHeaders(file.headers);
  const stillEncoded = encoding && !/^(gzip|deflate)$/.test(String(encoding)) && !isUtf8(body);
  const all = { ...headers, ...own, ...(stillEncoded && { 'content-encoding': encoding }) };
  return { method: method ?? undefined, answer: createAnswer(statusCode, all, body) };
}
