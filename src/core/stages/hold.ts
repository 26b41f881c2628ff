import type { Exchange } from '../exchange/exchange';
import type { Rule } from '../state/rules';
import { always, chooseRule } from './choose-rule';
import { andThen, type Stage } from './stage';

async function keepWaiting(exchange: Exchange, { id, owner }: Rule): Promise<false> {
  const { capture, scope } = exchange;
  const mark = (heldBy?: number): void => {
    capture.heldBy = heldBy;
    if (capture.duration === undefined) capture.state = heldBy ? 'held' : 'pending';
    scope.log.changed(capture);
  };
  // The hold may have been released while a match function ran.
  if (!owner.rules.holds.get(id)) return false;
  await exchange.park((release) => {
    owner.held.set(capture, release);
    mark(id);
    return () => {
      owner.held.delete(capture);
      mark();
    };
  });
  return false;
}

export const hold: Stage = (exchange) =>
  andThen(chooseRule(exchange, 'holds', always), (rule) => (rule ? keepWaiting(exchange, rule) : false));
