// Reads one entry of a HAR. Tools differ in what they leave out, and an entry that is not whole must not replay.
import { stringify } from 'node:querystring';

import v = require('valibot');

import type { HeaderMap } from '../../protocol/types';
import type { Answer } from '../http/answer';
import { Body } from '../http/body';
import { decoded } from '../http/content-encoding';
import { withAttributes } from '../http/cookies';
import { changeHeader, endToEndHeaders } from '../http/headers';
import { tryParseJson } from '../http/json/json-text';
import { DEFAULT_LIMITS } from '../http/limits';
import { isText } from '../http/links';
import { RequestView } from '../http/request-view';

const scalar = v.pipe(v.union([v.string(), v.number(), v.boolean()]), v.transform(String));
const lines = v.pipe(
  v.array(scalar),
  v.transform((all) => all.join('\n')),
);
const size = v.fallback(v.number(), -1);
const headerList = v.nullish(
  v.array(v.looseObject({ name: v.string(), value: v.nullish(v.union([scalar, lines]), '') })),
  [],
);
const content = { mimeType: v.nullish(v.string()), text: v.nullish(v.string()), encoding: v.nullish(v.string()) };
const parameters = v.array(
  v.looseObject({ name: v.string(), value: v.nullish(scalar, ''), fileName: v.nullish(v.string()) }),
);

const entrySchema = v.looseObject({
  startedDateTime: v.fallback(v.string(), ''),
  time: v.fallback(v.number(), 0),
  _answeredBy: v.nullish(v.string(), ''),
  request: v.looseObject({
    method: v.pipe(v.string(), v.toUpperCase()),
    url: v.string(),
    headers: headerList,
    bodySize: size,
    // The parameters are needed only where the text is missing.
    postData: v.nullish(v.looseObject({ ...content, params: v.fallback(parameters, []) })),
  }),
  response: v.looseObject({
    status: v.pipe(scalar, v.transform(Number), v.integer()),
    statusText: v.nullish(v.string(), ''),
    redirectURL: v.fallback(v.string(), ''),
    headers: headerList,
    bodySize: size,
    content: v.nullish(v.looseObject({ ...content, size }), { size: -1 }),
  }),
});

export type HarEntry = v.InferOutput<typeof entrySchema>;

/** Why an entry is skipped, in words that follow a count. */
export type Reason = string;

export function parseEntry(value: unknown): HarEntry | undefined {
  const { success, output } = v.safeParse(entrySchema, value);
  return success ? output : undefined;
}

function headersOf(list: HarEntry['request']['headers']): HeaderMap {
  const headers: HeaderMap = Object.create(null);
  for (const pair of list) {
    const name = pair.name.toLowerCase();
    // HTTP/2 has pseudo-headers, and Firefox joins repeated lines.
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) continue;
    const all = pair.value
      .split(/\r?\n/)
      .map((line) => line.toWellFormed().replace(/[^\t\x20-\x7e\x80-\xff]/gu, encodeURIComponent));
    const values = [headers[name] ?? [], all].flat();
    headers[name] = values.length > 1 ? values : (values[0] ?? '');
  }
  return headers;
}

const bytesOf = ({ text, encoding }: { text?: string | null; encoding?: string | null }): Buffer =>
  Buffer.from(text ?? '', encoding === 'base64' ? 'base64' : 'utf8');

export async function requestOf({ request }: HarEntry, url: URL): Promise<RequestView | Reason> {
  const { postData } = request;
  const { 'content-encoding': encoding, cookie, ...headers } = headersOf(request.headers);
  const view = new RequestView(
    request.method,
    url.pathname + url.search,
    { ...headers, cookie: [cookie ?? []].flat().join('; ') },
    url.origin,
  );
  const length = Math.max(Number(headers['content-length']) || 0, request.bodySize);
  const type = String(headers['content-type'] ?? postData?.mimeType ?? '');
  const params = postData?.params ?? [];
  if (!postData?.text && (params.length === 0 || params.some(({ fileName }) => fileName))) {
    const hasBody = length > 0 || params.length > 0 || type.startsWith('multipart/') || 'transfer-encoding' in headers;
    return hasBody && !['GET', 'HEAD'].includes(request.method) ? 'exported without the body of their request' : view;
  }
  const bytes = postData?.text
    ? bytesOf(postData)
    : Buffer.from(params.map(({ name, value }) => stringify({ [name]: value })).join('&'));
  view.body = await Body.from(
    bytes,
    { 'content-type': postData?.text ? type : 'application/x-www-form-urlencoded' },
    DEFAULT_LIMITS,
  );
  if (view.body.overLimit) return 'with a request body past the limits';
  // Browsers leave the content of files out, and put a mark for each byte that is not text.
  const isCut =
    postData?.text &&
    !encoding &&
    !postData.text.includes('REDACTED') &&
    view.body.json === undefined &&
    (bytes.length < length || postData.text.includes('\ufffd'));
  return isCut || view.body.error ? 'with only a part of the body of their request' : view;
}

function bodyOf({ response }: HarEntry, headers: HeaderMap): Buffer | Reason {
  const { content: given, bodySize } = response;
  const type = String(headers['content-type']);
  const length = Number(headers['content-length']) || 0;
  const bytes = bytesOf(given);
  if (bytes.length === 0) {
    const isStream = type.startsWith('text/event-stream');
    const isKnownEmpty =
      headers['content-length'] === '0' ||
      (given.size === 0 && !type.includes('json')) ||
      (given.text === '' && !type.includes('json'));
    return given.size > 0 ||
      length > 0 ||
      (bodySize > 30 && given.size !== 0) ||
      isStream ||
      (!isKnownEmpty && headers['content-type'])
      ? 'exported without their content'
      : bytes;
  }
  if (given.encoding !== 'base64' && !isText(type) && given.text?.includes('\ufffd'))
    return 'whose bytes were exported as text';
  // The content should be decoded, but some proxies export it as it came.
  const plain =
    given.encoding === 'base64' ? decoded({ status: 200, headers, body: bytes }, DEFAULT_LIMITS.bodyBytes).body : bytes;
  const text = plain.toString();
  if (type.includes('json') && tryParseJson(text.replace(/^\ufeff/, '')) !== undefined) return plain;
  // A size may count characters, base64, or a byte-order mark that the text has lost.
  const expected = Math.max(given.size, headers['content-encoding'] ? 0 : length);
  const isCut =
    Math.max(plain.length + 3, given.text?.length === expected ? expected : 0) < expected &&
    !/utf-16/i.test(type) &&
    !text.includes('REDACTED');
  return isCut ||
    (/^application\/json/.test(type) && /^\s*[{[]/.test(text) && !/[}\]]\s*$/.test(text.replaceAll('\0', '')))
    ? 'whose content was cut short'
    : plain;
}

export function answerIn(entry: HarEntry): Answer | Reason {
  const { status, statusText, redirectURL, content: given } = entry.response;
  if (['miss', 'refused', 'error'].includes(entry._answeredBy)) return 'that flowmock could not answer';
  if (status < 200 || status > 999) return 'without a response';
  if (status === 206 || (status === 304 && !given.text))
    return "served from the browser's cache or in part (export with the cache off)";
  const all = endToEndHeaders(headersOf(entry.response.headers));
  if (given.mimeType && given.mimeType !== 'x-unknown') all['content-type'] ??= given.mimeType;
  const isRedirect = status >= 300 && status < 400 && status !== 304;
  const isBodiless = entry.request.method === 'HEAD' || status === 204 || status === 205;
  const found = isBodiless ? Buffer.alloc(0) : bodyOf(entry, all);
  // No page reads the body of a redirect.
  const body = isRedirect && typeof found === 'string' ? Buffer.alloc(0) : found;
  if (typeof body === 'string') return body;
  const { 'content-encoding': _undone, ...headers } = all;
  if (isRedirect && redirectURL) headers.location ??= encodeURI(decodeURI(redirectURL));
  // The text of a HAR is Unicode, whatever the response said.
  if (given.encoding !== 'base64')
    changeHeader(headers, 'content-type', (type) => type.replace(/charset=(?!"?utf-?8)[^;]+/i, 'charset=utf-8'));
  changeHeader(headers, 'set-cookie', (line) => withAttributes(line, { domain: null }));
  // The page got the cached body as a 200.
  return status === 304
    ? { status: 200, headers, body }
    : { status, statusText: /^[\x20-\x7e]*$/.test(statusText) ? statusText : undefined, headers, body };
}
