import type { Limits } from '../../protocol/options';
import { checkLimit } from '../http/limits';
import { RuleIndex } from '../match/rule-index';
import type { Channel } from './channel';
import { type DelayRule, type Hold, type Mock, type Rule, replyAt } from './rules';

export interface RuleKinds {
  mocks: Mock;
  delays: DelayRule;
  holds: Hold;
}

export type RuleKind = keyof RuleKinds;
export type RuleIndexes = { readonly [Kind in RuleKind]: RuleIndex<RuleKinds[Kind]> };
export type SavedRules = { [Kind in RuleKind]: Array<RuleKinds[Kind]> } & { uses: Map<number, number> };

export const RULE_KINDS: RuleKind[] = ['mocks', 'delays', 'holds'];

/** A scope's mocks, delays and holds. The control routes change the rules, and the mocks stage counts their uses. */
export class RuleBook implements RuleIndexes {
  readonly mocks = new RuleIndex<Mock>();
  readonly delays = new RuleIndex<DelayRule>();
  readonly holds = new RuleIndex<Hold>();
  /** How often each mock has answered here, by its id. Default mocks are counted too. */
  private uses = new Map<number, number>();

  constructor(private readonly limits: Limits) {}

  add<Kind extends RuleKind>(kind: Kind, rule: RuleKinds[Kind]): void {
    checkLimit(this.limits, 'mocks', this.mocks.size + this.delays.size + this.holds.size);
    (this as RuleIndexes)[kind].add(rule);
  }

  remove(kind: RuleKind, id: number): void {
    const rule: Partial<Mock & Hold> | undefined = this[kind].get(id);
    this[kind].remove(id);
    rule?.stream?.close();
    for (const release of rule?.waiting?.values() ?? []) release();
  }

  removeAllOf(channel: Channel): void {
    for (const kind of RULE_KINDS)
      for (const rule of this[kind].all()) if (rule.channel === channel) this.remove(kind, rule.id);
  }

  usesOf({ id }: Mock): number {
    return this.uses.get(id) ?? 0;
  }

  countUse(mock: Mock): void {
    this.uses.set(mock.id, this.usesOf(mock) + 1);
    mock.everUsed = true;
  }

  readonly hasRepliesLeft = (mock: Mock): boolean =>
    mock.replies.at(-1)?.times === undefined || replyAt(mock, this.usesOf(mock)) !== undefined;

  save(): SavedRules {
    return { mocks: this.mocks.all(), delays: this.delays.all(), holds: this.holds.all(), uses: new Map(this.uses) };
  }

  /** Without an argument, forgets all. */
  load({ mocks = [], delays = [], holds = [], uses = new Map() }: Partial<SavedRules> = {}): void {
    const alive = <Kept extends Rule>(list: Kept[]): Kept[] => list.filter((rule) => !rule.channel?.closed);
    for (const mock of mocks) if (mock.stream) mock.stream = undefined;
    this.mocks.replaceAll(alive(mocks));
    this.delays.replaceAll(alive(delays));
    this.holds.replaceAll(alive(holds));
    this.uses = uses;
  }
}
