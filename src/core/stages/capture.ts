import type { Limits } from '../../protocol/options';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import { NO_BYTES } from '../http/answer';
import { Body } from '../http/body';
import { Collector, hasBody, peekBody } from '../http/read-body';
import { RULE_KINDS } from '../state/rule-book';
import type { Stage } from './stage';

const SMALL_BODY = 16 * 1024;

/** True for an upload that only the real backend cares about, which can then have it as it comes. */
function streamsThrough(exchange: Exchange, engine: Engine): boolean {
  const { req, capture, scope } = exchange;
  if (req.complete || Number(req.headers['content-length']) <= SMALL_BODY) return false;
  const upstream = engine.upstreams.find(exchange.route, exchange.scope);
  if (
    !upstream?.hasTarget(exchange.route) ||
    engine.upstreams.modeFor(exchange.route, exchange.scope, upstream) !== 'proxy'
  )
    return false;
  const indexes = [scope, engine.defaults].flatMap(({ rules }) => RULE_KINDS.map((kind) => rules[kind]));
  return !upstream.options.delay && !upstream.options.rewriteLinks && !indexes.some((index) => index.mayMatch(capture));
}

function collectInPassing({ req, res }: Exchange, limit: number): Promise<Buffer | undefined> {
  const collector = new Collector(limit);
  // Paused, so that no chunk flows before the proxy reads along.
  req.pause().on('data', (chunk: Buffer) => collector.add(chunk));
  return new Promise((resolve, reject) => {
    req.once('end', () => resolve(collector.bytes()));
    res.once('close', () => req.complete || reject(new Error('The exchange ended before the whole body was sent')));
  });
}

async function listWhenRead(exchange: Exchange, limits: Limits, reading: Promise<Buffer | undefined>): Promise<false> {
  const { capture, scope } = exchange;
  const { clearedAt } = scope.log;
  try {
    exchange.rawBody = await reading;
    const { rawBody } = exchange;
    capture.body = rawBody ? await Body.from(rawBody, capture.headers, limits) : Body.tooLarge(limits);
  } catch (error) {
    capture.body = Body.unreadable(error);
  }
  if (clearedAt === scope.log.clearedAt) scope.log.add(capture);
  return false;
}

/** Lists the request as soon as its body is in, so that no spec can read half of one. */
export const capture: Stage = (exchange, engine) => {
  const { req } = exchange;
  const { limits } = engine;

  if (!hasBody(req)) {
    exchange.rawBody = NO_BYTES;
    exchange.scope.log.add(exchange.capture);
    return false;
  }
  exchange.noteInFlight();
  if (!streamsThrough(exchange, engine)) return listWhenRead(exchange, limits, peekBody(req, limits.bodyBytes));
  void listWhenRead(exchange, limits, collectInPassing(exchange, limits.bodyBytes));
  return false;
};
