import { InputError } from '../../protocol/validate';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import type { RecordingStore } from '../recordings/recording-store';
import { forward } from './forward';
import { sendMiss } from './miss';
import { askedOf, record } from './record';
import type { Stage } from './stage';

function replayOrMiss(exchange: Exchange, engine: Engine, store?: RecordingStore): boolean {
  // With no backend of ours to ask, the real answer is the app's.
  if (!store && exchange.mocking.passedThrough) return false;
  exchange.capture.body.requireWithinLimits();
  if (!store || exchange.arrival.upgrade) return sendMiss(exchange, engine);
  const asked = askedOf(exchange);
  const answer = store.find(asked, 'mock');
  return answer ? exchange.send(answer, 'recording') : sendMiss(exchange, engine, store.miss(asked));
}

/** Lets the upstream whose context holds the request answer, as its mode says. */
export const answerByMode: Stage = (exchange, engine) => {
  const { capture, route, scope, mocking } = exchange;
  const { upstreams } = engine;
  const upstream = upstreams.find(route, scope);
  if (!upstream) return false;
  const mode = !mocking.applies && upstream.hasTarget(route) ? 'proxy' : upstreams.modeFor(route, scope, upstream);
  if (mode === 'mock') return mocking.applies && replayOrMiss(exchange, engine, upstream.store);
  if (mode === 'proxy' && !upstream.hasTarget(route)) return false;
  const backend = upstreams.backendOf(upstream, route, capture);
  if (!backend) throw new InputError(`Mode ${mode} needs a target for ${upstream.label}`, 502);
  const store = mode === 'proxy' || exchange.arrival.upgrade ? undefined : upstream.store;
  if (!store) return forward(exchange, backend, { noStore: engine.noStore && route.host !== 'pass' });
  const recorded = mode === 'mockrecord' && !capture.body.overLimit && store.find(askedOf(exchange), mode);
  return recorded ? exchange.send(recorded, 'recording') : record(exchange, engine, backend, store);
};
