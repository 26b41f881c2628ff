import type { Exchange } from '../exchange/exchange';
import { NO_BYTES } from '../http/answer';
import { Body } from '../http/body';
import { Collector, hasBody, peekBody } from '../http/read-body';
import type { Stage } from './stage';

const SMALL_BODY = 16 * 1024;

/** True for an upload that only the real backend cares about, which can then have it as it comes. */
function streamsThrough(exchange: Exchange): boolean {
  const { req, capture, scope, engine } = exchange;
  if (req.complete || Number(req.headers['content-length']) <= SMALL_BODY) return false;
  const upstream = engine.upstreams.find(exchange);
  if (!upstream?.hasTarget(exchange) || engine.upstreams.modeFor(exchange, upstream) !== 'proxy') return false;
  const indexes = [scope, engine.defaults].flatMap(({ rules }) => Object.values(rules));
  return !upstream.options.delay && !indexes.some((index) => index.mayMatch(capture));
}

function collectInPassing({ req, res, engine }: Exchange): Promise<Buffer | undefined> {
  const collector = new Collector(engine.limits.bodyBytes);
  // Paused, so that no chunk flows before the proxy reads along.
  req.pause().on('data', (chunk: Buffer) => collector.add(chunk));
  return new Promise((resolve, reject) => {
    req.once('end', () => resolve(collector.bytes()));
    res.once('close', () => req.complete || reject(new Error('The exchange ended before the whole body was sent')));
  });
}

async function listWhenRead(exchange: Exchange, reading: Promise<Buffer | undefined>): Promise<false> {
  const { capture, scope, engine } = exchange;
  const { clearedAt } = scope.log;
  try {
    exchange.rawBody = await reading;
    const { rawBody } = exchange;
    capture.body = rawBody ? await Body.from(rawBody, capture.headers, engine.limits) : Body.tooLarge(engine.limits);
  } catch (error) {
    capture.body = Body.unreadable(error);
  }
  if (clearedAt === scope.log.clearedAt) scope.log.add(capture);
  return false;
}

/** Lists the request as soon as its body is in, so that no spec can read half of one. */
export const capture: Stage = (exchange) => {
  const { req, engine } = exchange;
  if (!exchange.gone) exchange.scope.inFlight.add(exchange.capture);
  if (!hasBody(req)) {
    exchange.rawBody = NO_BYTES;
    exchange.scope.log.add(exchange.capture);
    return false;
  }
  if (!streamsThrough(exchange)) return listWhenRead(exchange, peekBody(req, engine.limits.bodyBytes));
  void listWhenRead(exchange, collectInPassing(exchange));
  return false;
};
