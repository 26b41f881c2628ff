import type { IncomingMessage, ServerResponse } from 'node:http';
import type * as v from 'valibot';
import type { Limits } from '../../protocol/options';
import { InputError, validate } from '../../protocol/validate';
import type { Engine } from '../engine/engine';
import { type Answer, JSON_TYPE } from '../http/answer';
import { JsonDocument } from '../http/json/json-document';
import { nestsDeeperThan } from '../http/json/json-text';
import { hasBody, peekBody } from '../http/read-body';
import type { RequestView } from '../http/request-view';
import type { Scope } from '../state/scope';

/** A request to a control route, with the scope of its port or its cookie. */
export interface Caller {
  req: IncomingMessage;
  res: ServerResponse;
  request: RequestView;
  scope: Scope;
}

export interface Call extends Omit<Caller, 'req'> {
  engine: Engine;
  /** The second segment of a route such as `mocks/:id`. */
  id: string;
  document: JsonDocument;
  /** The body, checked against a schema. */
  input<Output>(schema: v.GenericSchema<unknown, Output>): Output;
}

/** Gives the answer, or nothing when it has written the response itself. */
export type Handler = (call: Call) => Answer | undefined | Promise<Answer | undefined>;

/** Routes by method and path, such as `DELETE mocks/:id`. */
export type Routes = Record<string, Handler>;

export function json(value: unknown, status = 200): Answer {
  const body = Buffer.from(JSON.stringify(value));
  return {
    status,
    headers: { 'content-type': JSON_TYPE, 'cache-control': 'no-store', 'content-length': String(body.length) },
    body,
  };
}

export const DONE = json({});

/** The body of a control request, which may be a third longer than a mock's body because of base64. */
export async function readControlBody(req: IncomingMessage, limits: Limits): Promise<Buffer> {
  const bytes = hasBody(req) ? await peekBody(req, Math.ceil(limits.bodyBytes * 1.34) + 4096) : Buffer.alloc(0);
  if (!bytes)
    throw new InputError(`This call is too large for bodies of ${limits.bodyBytes} bytes (limits.bodyBytes)`, 413);
  return bytes;
}

export function parseControlJson(bytes: Buffer, limits: Limits): JsonDocument {
  const text = bytes.toString().trim() || '{}';
  if (nestsDeeperThan(text, limits.jsonDepth)) {
    throw new InputError(`The body nests deeper than ${limits.jsonDepth} levels (limits.jsonDepth)`);
  }
  return new JsonDocument(text, 'body');
}

export async function readCall({ req, res, request, scope: own }: Caller, engine: Engine, id: string): Promise<Call> {
  const document = parseControlJson(await readControlBody(req, engine.limits), engine.limits);
  const named = request.query.scope;
  const scope = named === undefined ? own : engine.scopes.get(String(named));
  return { res, request, engine, scope, id, document, input: (schema) => validate(schema, document.value, 'The body') };
}
