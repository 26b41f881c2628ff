import type { Limits } from '../../protocol/options';
import { InputError } from '../../protocol/validate';
import { checkLimit } from '../http/limits';
import { RuleIndex } from '../match/rule-index';
import type { Channel } from './channel';
import { copyRule, type DelayRule, type Hold, type Mock, type Rule, replyAt } from './rules';
import type { Answerer, SocketScript } from './socket-script';

export interface RuleKinds {
  mocks: Mock;
  delays: DelayRule;
  holds: Hold;
}

export type RuleKind = keyof RuleKinds;
export type RuleIndexes = { readonly [Kind in RuleKind]: RuleIndex<RuleKinds[Kind]> };
export type SavedRules = { [Kind in RuleKind]: Array<RuleKinds[Kind]> } & {
  uses: Map<number, number>;
  presets: Map<string, RuleBook>;
  answerers: Map<SocketScript, Answerer | undefined>;
};

export const RULE_KINDS: RuleKind[] = ['mocks', 'delays', 'holds'];

/** A scope's mocks, delays and holds. The control routes change the rules, and the mocks stage counts their uses. */
export class RuleBook implements RuleIndexes {
  readonly mocks = new RuleIndex<Mock>();
  readonly delays = new RuleIndex<DelayRule>();
  readonly holds = new RuleIndex<Hold>();
  /** Sets of rules that apply only once they are used. */
  presets = new Map<string, RuleBook>();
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
    rule?.socket?.end();
    for (const release of rule?.waiting?.values() ?? []) release();
  }

  removeAllOf(owner: Channel | string): void {
    for (const kind of RULE_KINDS)
      for (const rule of this[kind].all())
        if (rule.channel === owner || rule.preset === owner) this.remove(kind, rule.id);
  }

  /** Adds the rules of a preset, which may be one of `others`. */
  usePreset(name: string, others: RuleBook = this): void {
    const preset = this.presets.get(name) ?? others.presets.get(name);
    const known = [...new Set([...others.presets.keys(), ...this.presets.keys()])].sort().join(', ');
    if (!preset) throw new InputError(`There is no preset named ${name} (known: ${known || 'none'})`, 404);
    this.removeAllOf(name);
    for (const mock of preset.mocks.all()) this.add('mocks', copyRule(mock, name));
    for (const delay of preset.delays.all()) this.add('delays', copyRule(delay, name));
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

  /** A socket's mock lets other requests to its URL pass. */
  readonly answersHttp = (mock: Mock): boolean => !mock.socket && this.hasRepliesLeft(mock);

  save(): SavedRules {
    const mocks = this.mocks.all();
    const answerers = new Map(mocks.flatMap(({ socket }) => (socket ? [[socket, socket.answerer]] : [])));
    return {
      mocks,
      delays: this.delays.all(),
      holds: this.holds.all(),
      uses: new Map(this.uses),
      presets: new Map(this.presets),
      answerers,
    };
  }

  /** Without an argument, forgets all. */
  load({
    mocks = [],
    delays = [],
    holds = [],
    uses = new Map(),
    presets = new Map(),
    answerers,
  }: Partial<SavedRules> = {}): void {
    for (const { socket } of this.mocks.all()) if (socket && !answerers?.has(socket)) socket.end();
    for (const [socket, answerer] of answerers ?? []) socket.rewind(answerer);
    this.presets = presets;
    const alive = <Kept extends Rule>(list: Kept[]): Kept[] => list.filter((rule) => !rule.channel?.closed);
    for (const mock of mocks) if (mock.stream) mock.stream = undefined;
    this.mocks.replaceAll(alive(mocks));
    this.delays.replaceAll(alive(delays));
    this.holds.replaceAll(alive(holds));
    this.uses = uses;
  }
}
