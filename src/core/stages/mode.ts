import { InputError } from '../../protocol/validate';
import type { Exchange } from '../exchange/exchange';
import type { Upstream } from '../upstream/upstream';
import { forward } from './forward';
import { sendMiss } from './miss';
import { record } from './record';
import type { Stage } from './stage';

function replayOrMiss(exchange: Exchange, { store }: Upstream): boolean {
  // With no backend of ours to ask, the real answer is the app's.
  if (!store && exchange.passedThrough) return false;
  exchange.capture.body.requireWithinLimits();
  if (!store || exchange.arrival.upgrade) return sendMiss(exchange);
  const answer = store.find(exchange, 'mock');
  return answer ? exchange.send(answer, 'recording') : store.miss(exchange);
}

/** Lets the upstream whose context holds the request answer, as its mode says. */
export const answerByMode: Stage = (exchange) => {
  const { engine, capture } = exchange;
  const upstream = engine.upstreams.find(exchange);
  if (!upstream) return false;
  const switchedOff = !exchange.mocksApply && upstream.hasTarget(exchange);
  const mode = switchedOff ? 'proxy' : engine.upstreams.modeFor(exchange, upstream);
  if (mode === 'mock') return exchange.mocksApply ? replayOrMiss(exchange, upstream) : false;
  if (mode === 'proxy' && !upstream.hasTarget(exchange)) return false;
  const backend = engine.upstreams.backendOf(upstream, exchange);
  if (!backend) throw new InputError(`Mode ${mode} needs a target for ${upstream.label}`, 502);
  const { store } = upstream;
  if (mode === 'proxy' || !store || exchange.arrival.upgrade) return forward(exchange, backend);
  const recorded = mode === 'mockrecord' && !capture.body.overLimit && store.find(exchange, mode);
  return recorded ? exchange.send(recorded, 'recording') : record(exchange, backend, store);
};
