import type { IncomingMessage, ServerResponse } from 'node:http';
import { checkOptions } from '../core/engine/check-options';
import type { Engine } from '../core/engine/engine';
import type { Exchange } from '../core/exchange/exchange';
import { runStages } from '../core/pipeline/pipeline';
import { ARRIVAL } from '../core/pipeline/stages';
import { createCore } from '../core/ports/create-core';
import type { Reception } from '../core/ports/reception';
import { handToHost } from '../core/stages/app';
import { answerMiss } from '../core/stages/miss';
import type { Stage } from '../core/stages/stage';
import { isPrismRoute } from './prism/api';

let shared: Reception | undefined;

const passages = new WeakMap<IncomingMessage, { exchange: Exchange; passed: Set<Stage> }>();

/** The old tools keep their state for the whole process, so all drop-ins share one core. It adds no headers. */
function sharedCore(): Reception {
  if (!shared) {
    const { FLOWMOCK_TOKEN: token, FLOWMOCK_ALLOWED_HOSTS: hosts } = process.env;
    const guards = { token: token || undefined, allowedHosts: hosts ? hosts.split(/\s*,\s*/) : undefined };
    shared = createCore(checkOptions({ cors: false, noStore: false, ...guards }), true);
    shared.engine.upstreams.list.length = 0;
  }
  return shared;
}

export const sharedEngine = (): Engine => sharedCore().engine;

/**
 * Runs a drop-in's `routes`, the pipeline's arrival and then its `stages`. A request may pass several drop-ins,
 * and meets each stage once, so that it is captured and delayed once.
 */
export function runDropIn(
  req: IncomingMessage,
  res: ServerResponse,
  next: (() => void) | undefined,
  { routes = [], stages }: { routes?: Stage[]; stages: Stage[] },
): void {
  const earlier = passages.get(req);
  const exchange = earlier?.exchange ?? sharedCore().accept(req, res, {});
  if (!exchange) return;
  const passed = earlier?.passed ?? new Set<Stage>();
  // A call to prism's API is not traffic, also for a drop-in that comes before prism.
  const all = isPrismRoute(exchange.route) ? routes : [...routes, ...ARRIVAL, ...stages];
  const fresh = all.filter((stage) => !passed.has(stage));
  passages.set(req, { exchange, passed: new Set([...passed, ...fresh]) });
  exchange.arrival = { next };
  // The old tools see the URL as the middleware before them left it.
  if (!exchange.route.proxied) exchange.rewrite(req.url ?? '/');
  runStages(exchange, sharedEngine(), [...fresh, handToHost, answerMiss]);
}
