import { printable } from '../../protocol/escapes';
import type { Message } from '../../protocol/messages';
import { isSensitive, redactUrl } from '../../protocol/secrets';
import type { Difference } from '../../protocol/wire';
import type * as Redact from '../recordings/redact';
import type { Capture } from '../state/capture';

const ASSET = /\.(ico|png|jpe?g|gif|svg|webp|avif|css|m?js|map|woff2?|ttf|otf|eot|webmanifest)$|^\/\.well-known\//i;

export const shorten = (text: string, length = 120): string =>
  text.length > length ? `${text.slice(0, length)}…` : text;

/** JSON for a message: short, and without credentials. */
export function show(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (value instanceof RegExp) return String(value);
  const cleaned = (inner: unknown): unknown => (typeof inner === 'string' ? redactUrl(inner) : inner);
  return shorten(JSON.stringify(value, (name, inner) => (isSensitive(name) ? '(hidden)' : cleaned(inner))));
}

/** A socket's message for a report. JSON may stand behind a code, as socket.io has it. */
export function showMessage({ bytes, isBinary }: Message): string {
  if (isBinary) return `(${bytes.length} bytes)`;
  const { redactJson, redactLines }: typeof Redact = require('../recordings/redact');
  return shorten(redactJson(redactLines(redactUrl(bytes.toString('utf8', 0, 4096)), isSensitive), isSensitive));
}

export function describeDifferences(differences: Difference[]): string[] {
  const lines = differences.slice(0, 4).map(({ field, expected, actual }) => {
    // A raw body may hold a credential under any name.
    const isHidden = isSensitive(field) || (field === 'body' && isSensitive(`${expected} ${actual}`));
    if (isHidden) return `${field}  ${actual === undefined ? 'is missing' : 'differs (values hidden)'}`;
    return `${field}  expected ${show(expected)}, got ${show(actual)}`;
  });
  return differences.length > 4 ? [...lines, `and ${differences.length - 4} more`] : lines;
}

/** `GET /api/cart -> 200 from mock` */
export function summaryOf(capture: Capture): string {
  const { answer, answeredBy, state } = capture;
  const by = answeredBy && (['miss', 'refused', 'error'].includes(answeredBy) ? answeredBy : `from ${answeredBy}`);
  const outcome = [answer?.status, by, state !== 'answered' && `(${state})`].filter(Boolean).join(' ');
  return `${shorten(String(capture), 200)} -> ${outcome}`;
}

export function logLineOf(capture: Capture, findings: string[]): string {
  const hints = capture.explanation?.split('\n').slice(capture.answeredBy === 'miss' ? 1 : 0) ?? [];
  return [`${summaryOf(capture)} in ${capture.duration} ms`, ...hints, ...indent(findings)].join('\n');
}

/** True for what a page loads to show itself, as against what it asks of a backend. */
export function isAsset({ headers, path, method }: Capture): boolean {
  const destination = String(headers['sec-fetch-dest']);
  return method === 'GET' && (ASSET.test(path) || ['image', 'font', 'style', 'manifest'].includes(destination));
}

/** All that a request can put in a message passes here. */
export const indent = (lines: string[]): string[] => lines.map((line) => `  ${printable(line)}`);
