import type { Delay } from '../../protocol/types';
import type { Exchange } from '../exchange/exchange';
import { always, chooseRule } from './choose-rule';
import { andThen, type Stage } from './stage';

const PRESETS = { fast: [150, 1000], auto: [500, 1750], slow: [1500, 3000] };

export function millisecondsOf(delay: Delay, random: () => number = Math.random): number {
  if (typeof delay === 'number') return delay;
  const [min = 0, max = 0] = typeof delay === 'string' ? PRESETS[delay] : delay;
  return Math.floor(min + random() * (max - min));
}

/** Waits, and leaves the answer to the next stage. */
export function wait(exchange: Exchange, length: Delay | undefined): false | Promise<false> {
  return length ? exchange.waits.sleep(millisecondsOf(length)).then(() => false) : false;
}

export const delay: Stage = (exchange, { defaults, upstreams }) =>
  andThen(exchange.mocking.applies ? chooseRule(exchange, defaults.rules, 'delays', always) : undefined, (rule) =>
    wait(exchange, rule ? rule.delay : upstreams.delayFor(exchange.route, exchange.scope)),
  );
