import { isAscii } from 'node:buffer';
import type { HeaderMap } from '../../protocol/types';

/** A response that is ready to send. Header names are in lower case. */
export interface Answer {
  status: number;
  statusText?: string;
  headers: HeaderMap;
  body: Buffer;
}

const FRAMING = ['content-length', 'transfer-encoding', 'trailer'];

export const JSON_TYPE = 'application/json; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';
export const NO_BYTES: Buffer = Buffer.alloc(0);

export function lowerCaseHeaders(headers: Record<string, string | number | string[] | undefined> = {}): HeaderMap {
  const entries = Object.entries(headers).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    entries.map(([name, value]) => [name.toLowerCase(), Array.isArray(value) ? value : String(value)]),
  );
}

/** Makes the framing headers true of the body, whatever they said. */
export function createAnswer(status: number, given: HeaderMap, body: Buffer, statusText?: string): Answer {
  const headers: HeaderMap = {};
  for (const name of Object.keys(given)) if (!FRAMING.includes(name)) headers[name] = given[name] as string | string[];
  if (status === 204 || status === 304) return { status, statusText, headers, body: NO_BYTES };
  headers['content-length'] = String(body.length);
  return { status, statusText, headers, body };
}

const SHORT_BODY = 8 * 1024;
const writable = new WeakMap<Buffer, string | Buffer>();

/** For a body that is sent again and again. Node writes a short one faster as text, in one piece with the head. */
export function quickToWrite(body: Buffer): string | Buffer {
  let known = writable.get(body);
  if (known === undefined) {
    // Middleware that wraps `end` may ignore the encoding, which does ASCII no harm.
    known = body.length <= SHORT_BODY && isAscii(body) ? body.toString('latin1') : body;
    writable.set(body, known);
  }
  return known;
}

export function textAnswer(status: number, text: string, headers?: HeaderMap): Answer {
  const plain = { 'content-type': TEXT_TYPE, 'x-content-type-options': 'nosniff', 'cache-control': 'no-store' };
  return createAnswer(status, { ...plain, ...headers }, Buffer.from(`${text}\n`));
}

export type Head = Omit<Answer, 'body'>;
