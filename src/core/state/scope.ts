import type { Limits } from '../../protocol/options';
import type { Mode } from '../../protocol/types';
import { InputError } from '../../protocol/validate';
import { Positions } from '../recordings/position';
import { Access } from './access';
import { CaptureLog } from './capture-log';
import type { Channel } from './channel';
import { Pending } from './pending';
import { RuleBook, type SavedRules } from './rule-book';
import { lastRuleId, type Mock } from './rules';

/** A scope's dealings with real backends and their recordings. */
export interface Backends {
  /** Modes by upstream name, where they differ from the configured ones. */
  readonly modes: Map<string, Mode>;
  readonly positions: Positions;
  /** Failures that no response could report, such as a recording that was not saved. */
  readonly problems: Set<string>;
}

interface Checkpoint {
  name: string;
  channel?: Channel;
  lastRuleId: number;
  rules: SavedRules;
  backends: Backends;
}

const copyOf = (backends?: Backends): Backends => ({
  modes: new Map(backends?.modes),
  positions: backends?.positions.copy() ?? new Positions(),
  problems: new Set(),
});

/** All that one browser's specs can change or see. */
export class Scope {
  readonly access = new Access();
  readonly pending = new Pending();
  readonly rules: RuleBook;
  readonly log: CaptureLog;
  backends = copyOf();
  private readonly checkpoints: Checkpoint[] = [];

  constructor(limits: Limits) {
    this.rules = new RuleBook(limits);
    this.log = new CaptureLog(limits);
  }

  /** The mocks declared since the last checkpoint: under a test runner, those of the current spec. */
  get recentMocks(): Mock[] {
    const floor = this.checkpoints.at(-1)?.lastRuleId ?? 0;
    return this.rules.mocks.all().filter((mock) => mock.id > floor);
  }

  /** Goes back to the configured defaults. */
  reset(): Promise<void> {
    return this.load();
  }

  /** Says whether another test process that still runs has a checkpoint here too. */
  checkpoint(name: string, channel?: Channel): boolean {
    this.checkpoints.push({
      name,
      channel,
      lastRuleId: lastRuleId(),
      rules: this.rules.save(),
      backends: copyOf(this.backends),
    });
    return this.checkpoints.some((other) => other.channel && other.channel !== channel && !other.channel.closed);
  }

  /** Goes back to a checkpoint, and drops it and all later ones. */
  restore(name: string): Promise<void> {
    const index = this.checkpoints.findLastIndex((checkpoint) => checkpoint.name === name);
    if (index < 0) throw new InputError(`There is no checkpoint named ${name}`, 404);
    return this.load(this.checkpoints.splice(index)[0]);
  }

  private async load(checkpoint?: Checkpoint): Promise<void> {
    // Waiting requests get their answer from the outgoing state, so that they cannot use up the next spec's mocks.
    if (this.pending.paused.size > 0) await this.pending.hurry();
    this.rules.load(checkpoint?.rules);
    this.backends = checkpoint?.backends ?? copyOf();
    this.log.clear();
  }
}
