import { InputError } from '../../protocol/validate';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import type { Upstream } from '../upstream/upstream';
import { askedOf } from './asked';
import { forward, record, replay } from './loaded-late';
import { sendMiss } from './miss';
import type { Stage } from './stage';

function replayOrMiss(exchange: Exchange, engine: Engine, upstream: Upstream): boolean {
  const { store } = upstream;
  // With no backend of ours to ask, the real answer is the app's.
  if (!store && exchange.mocking.passedThrough) return false;
  exchange.capture.body.requireWithinLimits();
  if (!store || (exchange.arrival.upgrade && !upstream.recordsSockets)) return sendMiss(exchange, engine);
  const asked = askedOf(exchange);
  const answer = store.find(asked, 'mock');
  if (answer) return replay(exchange, engine, upstream, answer);
  // No draft can stand for a socket.
  return sendMiss(exchange, engine, exchange.arrival.upgrade ? { closest: [] } : store.miss(asked));
}

/** Lets the upstream whose context holds the request answer, as its mode says. */
export const answerByMode: Stage = (exchange, engine) => {
  const { capture, route, scope, mocking } = exchange;
  const { upstreams } = engine;
  const upstream = upstreams.find(route, scope);
  if (!upstream) return false;
  const mode = !mocking.applies && upstream.hasTarget(route) ? 'proxy' : upstreams.modeFor(route, scope, upstream);
  if (mode === 'mock') return mocking.applies && replayOrMiss(exchange, engine, upstream);
  if (mode === 'proxy' && !upstream.hasTarget(route)) return false;
  const backend = upstreams.backendOf(upstream, route, capture);
  if (!backend) throw new InputError(`Mode ${mode} needs a target for ${upstream.label}`, 502);
  const store = mode === 'proxy' || (exchange.arrival.upgrade && !upstream.recordsSockets) ? undefined : upstream.store;
  if (!store) return forward(exchange, engine, backend, 'upstream');
  const recorded = mode === 'mockrecord' && !capture.body.overLimit && store.find(askedOf(exchange), mode);
  return recorded
    ? replay(exchange, engine, upstream, recorded)
    : record(exchange, engine, backend, store, mode === 'mockrecord');
};
