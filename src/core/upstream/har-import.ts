import { stringify } from 'node:querystring';

import v = require('valibot');

import { hostFits, isLoopback } from '../../protocol/hosts';
import type { ServerOptions } from '../../protocol/options';
import type { HeaderMap } from '../../protocol/types';
import { InputError, text, validate } from '../../protocol/validate';
import { Body } from '../http/body';
import { withAttributes } from '../http/cookies';
import { changeHeader, endToEndHeaders } from '../http/headers';
import { JsonDocument } from '../http/json/json-document';
import { DEFAULT_LIMITS } from '../http/limits';
import type { FolderStore } from '../recordings/folder-store';
import { Position } from '../recordings/position';
import { Capture } from '../state/capture';
import type { Upstream } from './upstream';
import { configuredUpstreams, strongest } from './upstreams';

const object = <Entries extends v.ObjectEntries>(entries: Entries) =>
  v.looseObject(entries, (issue) => (issue.input === undefined ? 'is required' : 'must be an object'));
const list = <Item extends v.GenericSchema>(item: Item) => v.array(item, 'must be an array');
const pairs = v.nullish(list(object({ name: text, value: v.nullish(text, '') })), []);
const content = { mimeType: v.nullish(text), text: v.nullish(text), encoding: v.nullish(text) };

const entrySchema = object({
  startedDateTime: v.nullish(text, ''),
  _answeredBy: v.nullish(text, ''),
  request: object({
    method: text,
    url: text,
    headers: pairs,
    postData: v.nullish(object({ ...content, params: pairs })),
  }),
  response: object({
    status: v.number('must be a number'),
    statusText: v.nullish(text, ''),
    headers: pairs,
    content: v.nullish(object({ ...content, size: v.nullish(v.number('must be a number')) }), {}),
  }),
});

type Entry = v.InferOutput<typeof entrySchema>;

interface ImportReport {
  imported: number;
  /** How many entries were left out, for each reason. */
  skipped: Map<string, number>;
  /** The hosts whose requests were taken as the app's own. */
  hosts: Set<string>;
}

function headersOf(list: Entry['request']['headers']): HeaderMap {
  const headers: HeaderMap = Object.create(null);
  for (const pair of list) {
    const name = pair.name.toLowerCase();
    // HTTP/2 has pseudo-headers, and Firefox joins repeated lines. The content of a HAR is already decoded.
    if (name.startsWith(':') || name === 'content-encoding') continue;
    const lines = pair.value
      .split(/\r?\n/)
      .map((line) => line.replace(/[^\t\x20-\x7e\x80-\xff]/gu, encodeURIComponent));
    const values = [headers[name] ?? [], lines].flat();
    headers[name] = values.length > 1 ? values : (values[0] ?? '');
  }
  return headers;
}

const bytesOf = ({ text: body, encoding }: { text?: string | null; encoding?: string | null }): Buffer =>
  Buffer.from(body ?? '', encoding === 'base64' ? 'base64' : 'utf8');

async function captureOf({ request }: Entry, url: URL): Promise<Capture> {
  const { postData } = request;
  const headers = headersOf(request.headers);
  const capture = new Capture(request.method.toUpperCase(), url.pathname + url.search, headers, url.origin);
  if (!postData) return capture;
  const form = postData.params.map(({ name, value }) => stringify({ [name]: value })).join('&');
  const type = postData.text ? (headers['content-type'] ?? postData.mimeType) : 'application/x-www-form-urlencoded';
  const bytes = postData.text ? bytesOf(postData) : Buffer.from(form);
  capture.body = await Body.from(bytes, { 'content-type': String(type) }, DEFAULT_LIMITS);
  return capture;
}

function reasonToSkip({ request, response: { status, content: body }, _answeredBy }: Entry): string | undefined {
  if (['miss', 'refused', 'error'].includes(_answeredBy)) return 'that flowmock could not answer';
  if (status < 200 || status > 999) return 'without a response';
  if (status === 304 || status === 206) return "served from the browser's cache or in part (export with the cache off)";
  const isEmpty = !body.size || request.method === 'HEAD' || (status >= 300 && status < 400);
  return typeof body.text === 'string' || isEmpty ? undefined : 'exported without their content';
}

async function importEntry(entry: Entry, upstream: Upstream, position: Position): Promise<string | undefined> {
  const url = new URL(entry.request.url);
  const { status, statusText, content: body } = entry.response;
  const capture = await captureOf(entry, url);
  if (capture.body.overLimit) return 'with a request body past the limits';
  capture.thirdParty = upstream.options.host !== undefined && !isLoopback(url.hostname);
  const headers = endToEndHeaders(headersOf(entry.response.headers));
  if (body.mimeType && body.mimeType !== 'x-unknown') headers['content-type'] ??= body.mimeType;
  // The text of a HAR is Unicode, whatever the response said.
  if (headers['content-type'] && body.encoding !== 'base64') {
    headers['content-type'] = String(headers['content-type']).replace(/charset=(?!"?utf-?8)[^;]+/i, 'charset=utf-8');
  }
  if (!capture.thirdParty) changeHeader(headers, 'set-cookie', (line) => withAttributes(line, { domain: null }));
  const save = (upstream.store as FolderStore).saverFor(capture, position);
  return save({ status, statusText, headers, body: bytesOf(body) }) ? undefined : 'with a status that is not recorded';
}

/** Saves a browser's export as if each request had been recorded, in the order in which they started. */
export async function importHar(file: string, options: ServerOptions, from = '*'): Promise<ImportReport> {
  const document = JsonDocument.read(file);
  const schema = object({ log: object({ entries: list(entrySchema) }) });
  const { entries } = document.locating(() => validate(schema, document.value, 'a HAR file')).log;
  const upstreams = configuredUpstreams(options).filter((upstream) => upstream.store);
  if (upstreams.length === 0) throw new InputError('recordings is required: name the folder to write to');
  const report: ImportReport = { imported: 0, skipped: new Map(), hosts: new Set() };
  const positions = new Map(upstreams.map((upstream) => [upstream, new Position()]));
  entries.sort((left, right) => Date.parse(left.startedDateTime) - Date.parse(right.startedDateTime) || 0);
  for (const entry of entries) {
    const url =
      /^https?:/.test(entry.request.url) && URL.canParse(entry.request.url) ? new URL(entry.request.url) : undefined;
    const ordinary = url && hostFits(from, url) ? strongest(upstreams, url.pathname) : undefined;
    const upstream = (url && strongest(upstreams, url.pathname, url)) ?? ordinary;
    const reason = upstream
      ? (reasonToSkip(entry) ?? (await importEntry(entry, upstream, positions.get(upstream) as Position)))
      : `outside the context${from === '*' ? '' : ` or not to ${from}`}`;
    if (url && !reason && upstream === ordinary) report.hosts.add(url.host);
    if (reason) report.skipped.set(reason, (report.skipped.get(reason) ?? 0) + 1);
    else report.imported++;
  }
  return report;
}
