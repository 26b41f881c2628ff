import { readFileSync } from 'node:fs';
import { fileType } from '../../protocol/file-type';
import { InputError, messageOf } from '../../protocol/validate';
import type { WireReply } from '../../protocol/wire';
import { type Answer, createAnswer, JSON_TYPE, lowerCaseHeaders, NO_BYTES, TEXT_TYPE } from '../http/answer';
import type { DataDocument } from '../http/json/data-document';
import type { JsonPath } from '../http/json/json-text';

export interface PreparedReply
  extends Pick<WireReply, 'delay' | 'fault' | 'throttle' | 'times' | 'passThrough' | 'call' | 'unchecked'> {
  answer: Answer;
  /** Set until the answer has been taken from an OpenAPI document. */
  example?: { name: true | string; status?: number };
}

/** Where a reply was written, which decides how its `json` is spelt and what its `file` means. */
export interface ReplySource {
  document?: DataDocument;
  path: JsonPath;
  findFile(file: string): string;
  noStore: boolean;
  /** False for an old tool's reply, which gets no header that it did not name. */
  invitesRanges?: boolean;
}

function contentOf(reply: WireReply, { document, path, findFile }: ReplySource): [body: Buffer, type?: string] {
  if (reply.json !== undefined) {
    return [Buffer.from(document?.compactAt([...path, 'json']) ?? JSON.stringify(reply.json)), JSON_TYPE];
  }
  if (reply.body !== undefined) return [Buffer.from(reply.body), TEXT_TYPE];
  if (reply.base64 !== undefined) return [Buffer.from(reply.base64, 'base64'), 'application/octet-stream'];
  if (reply.file === undefined) return [NO_BYTES];
  try {
    return [readFileSync(findFile(reply.file)), fileType(reply.file)];
  } catch (error) {
    throw new InputError(`response.file cannot be read: ${messageOf(error)}`, 400, ['response', 'file']);
  }
}

/** Does all the work on a reply once, so that answering is only a write. */
export function prepareReply(reply: WireReply, source: ReplySource): PreparedReply {
  const { status = 200, statusText, delay, fault, throttle, times, passThrough, call } = reply;
  const [body, type] = contentOf(reply, source);
  const headers = reply.headers ? lowerCaseHeaders(reply.headers) : {};
  if (type) headers['content-type'] ??= type;
  // Viewers such as pdf.js ask for parts only where this invites them.
  if (status === 200 && source.invitesRanges !== false && (reply.file ?? reply.base64))
    headers['accept-ranges'] ??= 'bytes';
  if (source.noStore) headers['cache-control'] ??= 'no-store';
  const answer = createAnswer(status, headers, body, statusText);
  const example = reply.example ? { name: reply.example, status: reply.status } : undefined;
  return { answer, delay, fault, throttle, times, passThrough, call, example, unchecked: reply.unchecked };
}

export function prepareReplies(response: WireReply | WireReply[], source: ReplySource): PreparedReply[] {
  if (!Array.isArray(response)) return [prepareReply(response, source)];
  return response.map((reply, index) => prepareReply(reply, { ...source, path: [...source.path, index] }));
}
