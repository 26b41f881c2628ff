// Between what users write and what crosses the wire. Checking values is left to the server, which names the field.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileType } from '../protocol/file-type';
import type { CapturedRequest, Match, ReplyFields } from '../protocol/types';
import { isObject, messageOf } from '../protocol/validate';
import type { WireMatch, WireReply, WireRequest } from '../protocol/wire';

/** A copy as JSON would make it. What JSON would silently drop is an error. */
function copyOf<Value>(value: unknown, name: string, keepRegExps: boolean): Value {
  const text = JSON.stringify(value, (key, inner) => {
    const where = key ? `${name} field ${key}` : name;
    if (inner instanceof RegExp && keepRegExps) return { $regexp: inner.source, flags: inner.flags };
    if (typeof inner === 'bigint') throw new Error(`${where} is a BigInt, which JSON lacks. Give the text as body`);
    if (typeof inner?.then === 'function') throw new Error(`${where} is a promise. Await it first`);
    if (keepRegExps && (typeof inner === 'function' || typeof inner?.asymmetricMatch === 'function')) {
      throw new Error(`${where} cannot be a function or a matcher. Make the whole match a function`);
    }
    return inner;
  });
  return text === undefined ? (text as Value) : JSON.parse(text);
}

export function encodeMatch(match: Exclude<Match, (request: CapturedRequest) => unknown>): WireMatch {
  if (typeof match === 'string') return match;
  if (!isObject(match)) throw new Error(`match must be a string, a RegExp, an object or a function, got ${match}`);
  return copyOf(match instanceof RegExp ? { url: match } : match, 'match', true);
}

/** Parts the matches that the server can test from the functions, which stay here. */
export function splitMatches(matches: Match | Match[]): {
  data: WireMatch[];
  tests: Array<(request: CapturedRequest) => unknown>;
} {
  const all = [matches].flat();
  return {
    data: all.filter((match) => typeof match !== 'function').map(encodeMatch),
    tests: all.filter((match) => typeof match === 'function'),
  };
}

function readReplyFile(file: string, folder: string): Buffer {
  try {
    return readFileSync(resolve(folder, file));
  } catch (error) {
    throw new Error(`reply.file cannot be read: ${messageOf(error)}`);
  }
}

/** A `file` is read here, so that it works with a server on another machine. */
export function encodeReply(reply: unknown, folder: string): WireReply {
  if (!isObject(reply)) throw new Error(`reply must be an object such as { json: [] }, got ${String(reply)}`);
  const { body, file, ...rest } = reply as ReplyFields;
  if (body !== undefined && file !== undefined) throw new Error('reply must have only one of json, body and file');
  const callback = Object.entries(reply).find(([, value]) => typeof value === 'function');
  if (callback) throw new Error(`reply.${callback[0]} cannot be a function. Make the whole reply a function`);
  const bytes = typeof file === 'string' ? readReplyFile(file, folder) : body;
  if (!(bytes instanceof Uint8Array)) return copyOf(reply, 'reply', false);
  const headers = file ? { 'content-type': fileType(file), ...rest.headers } : rest.headers;
  return { ...copyOf<WireReply>({ ...rest, headers }, 'reply', false), base64: Buffer.from(bytes).toString('base64') };
}

export function decodeRequest({ base64, ...request }: WireRequest): CapturedRequest {
  const bytes = base64 === undefined ? Buffer.from(request.body ?? '') : Buffer.from(base64, 'base64');
  const files = request.files.map(({ base64: content, ...file }) => ({
    ...file,
    bytes: Buffer.from(content, 'base64'),
  }));
  const decoded = { ...request, body: request.body ?? bytes.toString(), files };
  // Not enumerable, so that a failure message does not print the body twice.
  return Object.defineProperty(decoded, 'bytes', { value: bytes }) as CapturedRequest;
}
