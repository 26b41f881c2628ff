import { setImmediate } from 'node:timers/promises';
import type { Limits } from '../../protocol/options';
import type { Mode } from '../../protocol/types';
import { InputError } from '../../protocol/validate';
import type { WireHosts } from '../../protocol/wire';
import { checkLimit } from '../http/limits';
import { RuleIndex } from '../match/rule-index';
import type { Listener } from '../ports/listener';
import { Position } from '../recordings/position';
import type { Capture } from './capture';
import { CaptureLog } from './capture-log';
import type { Channel } from './channel';
import { EventStream } from './event-stream';
import { type DelayRule, lastRuleId, type Mock, type Rule } from './rules';

export interface RuleKinds {
  mocks: Mock;
  delays: DelayRule;
  holds: Rule;
}

export type RuleKind = keyof RuleKinds;

interface Snapshot {
  rules: { [Kind in RuleKind]: Array<RuleKinds[Kind]> };
  modes: Map<string, Mode>;
  uses: Map<number, number>;
  positions: Map<string, Position>;
}

const KINDS: RuleKind[] = ['mocks', 'delays', 'holds'];

/** All that one browser's specs can change or see. */
export class Scope {
  readonly log: CaptureLog;
  readonly rules: { [Kind in RuleKind]: RuleIndex<RuleKinds[Kind]> } = {
    mocks: new RuleIndex(),
    delays: new RuleIndex(),
    holds: new RuleIndex(),
  };
  /** Modes by upstream name, where they differ from the configured ones. */
  modes = new Map<string, Mode>();
  /** How often each mock has answered here, by its id. Default mocks are counted too. */
  uses = new Map<number, number>();
  /** Failures that no response could report, such as a recording that was not saved. */
  problems = new Set<string>();
  /** A way to hurry each request that is waiting for something. */
  readonly paused = new Set<() => void>();
  /** A way to release each request that this scope's holds keep waiting. */
  readonly held = new Map<Capture, () => void>();
  /** The requests that have not ended, whether or not the log still lists them. */
  readonly inFlight = new Set<Capture>();
  /** Requests in a hold, a hang or an event stream. */
  parked = 0;
  hosts: WireHosts = {};
  /** Addresses of browsers that proved to know this scope's id. */
  readonly admitted = new Set<string>();
  listener?: Listener;
  /** The scope ends when this channel closes. */
  channel?: Channel;
  private positions = new Map<string, Position>();
  private secret?: string;
  private readonly streams = new Map<number, EventStream>();
  private readonly checkpoints: Array<Snapshot & { name: string; lastRuleId: number; channel?: Channel }> = [];

  constructor(private readonly limits: Limits) {
    this.log = new CaptureLog(limits);
  }

  /** Hard to guess, because it admits a browser. Made late, because loading crypto slows the start. */
  get id(): string {
    this.secret ??= crypto.randomUUID();
    return this.secret;
  }

  /** The mocks declared since the last checkpoint: under a test runner, those of the current spec. */
  get recentMocks(): Mock[] {
    const floor = this.checkpoints.at(-1)?.lastRuleId ?? 0;
    return this.rules.mocks.all().filter((mock) => mock.id > floor);
  }

  add<Kind extends RuleKind>(kind: Kind, rule: RuleKinds[Kind]): void {
    const { mocks, delays, holds } = this.rules;
    checkLimit(this.limits, 'mocks', mocks.size + delays.size + holds.size);
    this.rules[kind].add(rule);
  }

  remove(kind: RuleKind, id: number): void {
    if (!this.rules[kind].get(id)) return;
    this.rules[kind].remove(id);
    this.streams.get(id)?.close();
    for (const [capture, release] of this.held) if (capture.heldBy === id) release();
  }

  removeRulesOf(channel: Channel): void {
    for (const kind of KINDS) {
      for (const rule of this.rules[kind].all()) if (rule.channel === channel) this.remove(kind, rule.id);
    }
  }

  positionIn(folder: string): Position {
    const position = this.positions.get(folder) ?? new Position();
    this.positions.set(folder, position);
    return position;
  }

  streamOf({ id }: Mock): EventStream {
    const stream = this.streams.get(id) ?? new EventStream();
    this.streams.set(id, stream);
    return stream;
  }

  /** Goes back to the configured defaults. */
  reset(): Promise<void> {
    const rules = { mocks: [], delays: [], holds: [] };
    return this.load({ rules, modes: new Map(), uses: new Map(), positions: new Map() });
  }

  /** Says whether another test process that still runs has a checkpoint here too. */
  checkpoint(name: string, channel?: Channel): boolean {
    const { mocks, delays, holds } = this.rules;
    this.checkpoints.push({
      name,
      channel,
      lastRuleId: lastRuleId(),
      rules: { mocks: mocks.all(), delays: delays.all(), holds: holds.all() },
      modes: new Map(this.modes),
      uses: new Map(this.uses),
      positions: new Map([...this.positions].map(([folder, position]) => [folder, position.copy()])),
    });
    return this.checkpoints.some((other) => other.channel && other.channel !== channel && !other.channel.closed);
  }

  /** Goes back to a checkpoint, and drops it and all later ones. */
  restore(name: string): Promise<void> {
    const index = this.checkpoints.findLastIndex((checkpoint) => checkpoint.name === name);
    if (index < 0) throw new InputError(`There is no checkpoint named ${name}`, 404);
    return this.load(this.checkpoints.splice(index)[0] as Snapshot);
  }

  private async load({ rules, modes, uses, positions }: Snapshot): Promise<void> {
    // Waiting requests get their answer from the outgoing state, so that they cannot use up the next spec's mocks.
    while (this.paused.size > 0) {
      for (const hurry of this.paused) hurry();
      await setImmediate();
    }
    const alive = <Kept extends Rule>(list: Kept[]): Kept[] => list.filter((rule) => !rule.channel?.closed);
    this.rules.mocks.replaceAll(alive(rules.mocks));
    this.rules.delays.replaceAll(alive(rules.delays));
    this.rules.holds.replaceAll(alive(rules.holds));
    Object.assign(this, { modes, uses, positions });
    this.problems.clear();
    this.streams.clear();
    this.log.clear();
  }
}
