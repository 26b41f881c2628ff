import type { Readable } from 'node:stream';
import type { Answerer } from '../../protocol/types';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import { type Answer, createAnswer, type Head, NO_BYTES } from '../http/answer';
import { decoded } from '../http/content-encoding';
import { Collector } from '../http/read-body';
import { relaxCookies } from '../upstream/translation';
import type { Upstream } from '../upstream/upstream';
import { fetchFrom } from './fetch';
import type * as Sockets from './sockets/tap';
import { sendStored } from './stored';

/** How much of a proxied response stays with its capture, for the inspector and for HAR. */
const CAPTURED_BYTES = 1024 * 1024;

/** Reads along with a response. */
export interface Tap {
  add(chunk: Buffer): void;
  /** Called before the browser can know that the response is complete. */
  end(): void;
}

/** The last changes to a backend's head, live or recorded, which depend on this browser and this server. */
export function forBrowser<Some extends Head>(
  head: Some,
  { route }: Exchange,
  upstream: Upstream,
  noStore: boolean,
): Some {
  const isMoved =
    upstream.translates && (route.host === 'own' || (upstream.target && upstream.target.origin !== route.origin));
  const headers = isMoved ? relaxCookies(head.headers, route.origin) : head.headers;
  return { ...head, headers: noStore ? { ...headers, 'cache-control': 'no-store' } : headers };
}

/** Passes a response on as it comes, at the speed at which the browser takes it. */
export function relay(exchange: Exchange, head: Head, body: Readable, by: Answerer, tap?: Tap): void {
  const { req, res, capture, scope } = exchange;
  // The app's own files are not kept.
  const collector = new Collector(by === 'app' ? -1 : CAPTURED_BYTES);
  let left = Number(head.headers['content-length'] ?? Infinity);
  let reader = tap;
  const endTap = (): void => {
    reader?.end();
    reader = undefined;
  };
  const end = (): void => {
    res.end();
    exchange.settle('answered');
  };
  exchange.begin(head, by);
  if (left === Infinity && capture.method !== 'HEAD' && head.status !== 204 && head.status !== 304) exchange.flush();
  res.on('drain', () => body.resume()).on('close', () => body.resume());
  body.on('data', (chunk: Buffer) => {
    collector.add(chunk);
    reader?.add(chunk);
    left -= chunk.length;
    if (left === 0) endTap();
    if (!exchange.gone && !res.write(chunk)) body.pause();
  });
  body.on('end', () => {
    const kept = collector.bytes();
    endTap();
    (capture.answer as Answer).body = kept ?? NO_BYTES;
    capture.partialAnswer = !kept;
    scope.log.weigh(capture, kept?.length ?? 0);
    // Closing a connection on which the client still sends would reset it, and could lose the answer.
    if (req.complete || res.shouldKeepAlive) end();
    else req.unpipe().resume().once('end', end);
  });
}

/** For a response that has to be changed as a whole. */
export async function readWhole(head: Head, body: Readable, limit: number): Promise<Answer> {
  const collector = new Collector(limit);
  for await (const chunk of body) collector.add(chunk);
  const bytes = collector.bytes();
  if (!bytes) throw new Error(`its response is larger than ${limit} bytes (limits.bodyBytes)`);
  const plain = decoded({ ...head, body: bytes }, limit);
  return createAnswer(head.status, plain.headers, plain.body, head.statusText);
}

/** Sends the request to a backend, and streams the response back. */
export function forward(exchange: Exchange, engine: Engine, upstream: Upstream, by: 'upstream' | 'app'): true {
  const noStore = engine.noStore && by === 'upstream' && exchange.route.host !== 'pass';
  return fetchFrom(exchange, engine, upstream, {
    onResponse(received, body) {
      const head = forBrowser(received, exchange, upstream, noStore);
      if (!exchange.mocking.rest) return relay(exchange, head, body, by);
      return readWhole(head, body, engine.limits.bodyBytes).then((answer) => sendStored(exchange, answer, by));
    },
    onUpgrade(head, socket) {
      const { joinSockets }: typeof Sockets = require('./sockets/tap');
      joinSockets(exchange, engine.limits, forBrowser(head, exchange, upstream, false), socket, by);
    },
  });
}
