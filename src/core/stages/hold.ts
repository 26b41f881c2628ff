import type { Exchange } from '../exchange/exchange';
import type { Hold } from '../state/rules';
import { always, chooseRule } from './choose-rule';
import { andThen, type Stage } from './stage';

async function keepWaiting({ capture, scope, waits }: Exchange, rule: Hold): Promise<false> {
  const { id, waiting } = rule;
  rule.everUsed = true;
  const mark = (heldBy?: number): void => {
    capture.heldBy = heldBy;
    if (capture.duration === undefined) capture.state = heldBy ? 'held' : 'pending';
    scope.log.changed(capture);
  };
  await waits.park((release) => {
    waiting.set(capture, release);
    mark(id);
    return () => {
      waiting.delete(capture);
      mark();
    };
  });
  return false;
}

export const hold: Stage = (exchange, { defaults }) =>
  andThen(chooseRule(exchange, defaults.rules, 'holds', always), (rule) => {
    // The hold may have been released while a match function ran.
    const isOn = rule && (exchange.scope.rules.holds.get(rule.id) ?? defaults.rules.holds.get(rule.id));
    return isOn ? keepWaiting(exchange, isOn) : false;
  });
