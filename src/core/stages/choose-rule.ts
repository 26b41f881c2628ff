import { InputError, messageOf } from '../../protocol/validate';
import type { WireCallResult, WireReply } from '../../protocol/wire';
import type { Exchange } from '../exchange/exchange';
import type { RequestView } from '../http/request-view';
import type { Capture } from '../state/capture';
import type { Question } from '../state/channel';
import type { RuleIndexes, RuleKind, RuleKinds } from '../state/rule-book';
import { describeRule, type Rule } from '../state/rules';

type Usable<Kind extends RuleKind> = (rule: RuleKinds[Kind]) => boolean;

/** Runs a rule's function in the test process that declared it. That process hears of what `vet` throws, and answers again. */
export async function callFunction(
  exchange: Exchange,
  rule: Rule,
  question: Question,
  vet?: (reply: WireReply) => void,
): Promise<WireCallResult> {
  const { channel } = rule;
  let result: WireCallResult | undefined;
  if (channel) {
    await exchange.waits.pause((wake) =>
      channel.ask(question, (answer) => {
        try {
          if (answer?.response) vet?.(answer.response);
        } catch (error) {
          return messageOf(error);
        }
        result = answer;
        return void wake();
      }),
    );
  }
  const name = `The function for ${describeRule(rule)}`;
  if (result?.error !== undefined) throw new InputError(`${name} failed: ${result.error}`, 500);
  if (result) return result;
  if (exchange.waits.hurried) throw new InputError(`${name} had not answered when the mocks were reset`, 503);
  throw new InputError(`${name} cannot answer: its test process is gone`, 502);
}

/** The rules whose data matches, newest first, the scope's own before the defaults. */
function* candidates<Kind extends RuleKind>(
  request: RequestView,
  books: RuleIndexes[],
  kind: Kind,
  isUsable: Usable<Kind>,
): Generator<RuleKinds[Kind], undefined> {
  for (const rules of books) {
    let rule = rules[kind].find(request, Infinity, isUsable);
    for (; rule; rule = rules[kind].find(request, rule.id, isUsable)) yield rule;
  }
}

/** Asks about a whole run of match functions in one round trip. */
async function chooseByFunctions<Found extends Rule>(
  exchange: Exchange,
  request: Capture,
  rules: Generator<Found, undefined>,
): Promise<Found | undefined> {
  let next = rules.next().value;
  while (next?.matchCall) {
    const first = next;
    const run: Found[] = [];
    for (; next?.matchCall && next.channel === first.channel; next = rules.next().value) run.push(next);
    const match = run.map((rule) => rule.matchCall?.id ?? 0);
    const { matched, differences } = await callFunction(exchange, first, { request: request.toWire(), match });
    const chosen = run.find((rule) => rule.matchCall?.id === matched);
    if (chosen) return chosen;
    exchange.mocking.declined ??= new Map();
    for (const rule of run) {
      const difference = differences?.[rule.matchCall?.id ?? 0];
      if (difference) exchange.mocking.declined.set(rule, difference);
    }
  }
  return next;
}

/** The newest usable rule that matches. A promise only when a match function has a say. */
export function chooseRule<Kind extends RuleKind>(
  exchange: Exchange,
  defaults: RuleIndexes,
  kind: Kind,
  isUsable: Usable<Kind>,
  capture = exchange.capture,
): RuleKinds[Kind] | undefined | Promise<RuleKinds[Kind] | undefined> {
  const own: RuleIndexes = exchange.scope.rules;
  const rule = own[kind].find(capture, Infinity, isUsable) ?? defaults[kind].find(capture, Infinity, isUsable);
  return rule?.matchCall
    ? chooseByFunctions(exchange, capture, candidates(capture, [own, defaults], kind, isUsable))
    : rule;
}

export const always = (): boolean => true;
