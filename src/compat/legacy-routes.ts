import type { Exchange } from '../core/exchange/exchange';
import { answerByMode, answerPreflight } from '../core/pipeline/stages';
import { wait } from '../core/stages/delay';
import { hold } from '../core/stages/hold';
import type { Stage } from '../core/stages/stage';
import { applyRule, DEFAULT_RULE } from './delay/rule';
import { answerMockRoutes } from './mock-routes';
import { answerPrismApi } from './prism/api';
import { delayByPrism } from './prism/prism-upstream';

const delays = new WeakMap<Exchange, number>();
const RULE = { ...DEFAULT_RULE, url: new RegExp(DEFAULT_RULE.url) };

const readDelayRoute: Stage = (exchange) => {
  const outcome = applyRule(RULE, exchange.route.url);
  if (!outcome?.url) return false;
  delays.set(exchange, outcome.delay);
  if (exchange.req.url === exchange.route.url) exchange.req.url = outcome.url;
  exchange.rewrite(outcome.url);
  return false;
};

/** Another host's paths are its own, however they are spelt. */
const ownHostOnly =
  (stage: Stage): Stage =>
  (exchange, engine) =>
    exchange.route.host === 'own' && stage(exchange, engine);

/** Adds the old tools' routes to an ordinary server, as stages of its pipeline. */
export function withLegacyRoutes(stages: Stage[]): Stage[] {
  const before = new Map<Stage, Stage[]>([
    [answerPreflight, [answerMockRoutes, answerPrismApi, readDelayRoute].map(ownHostOnly)],
    [hold, [(exchange) => wait(exchange, delays.get(exchange))]],
    [answerByMode, [delayByPrism]],
  ]);
  return stages.flatMap((stage) => [...(before.get(stage) ?? []), stage]);
}
