import type { Limits } from '../../protocol/options';
import type { Mode } from '../../protocol/types';
import { InputError } from '../../protocol/validate';
import { Journey } from '../recordings/journey';
import { Access } from './access';
import type { Capture } from './capture';
import { CaptureLog } from './capture-log';
import { Pending } from './pending';
import { RuleBook, type SavedRules } from './rule-book';
import { lastRuleId, type Mock } from './rules';

/** A scope's dealings with real backends and their recordings. */
export interface Backends {
  /** Modes by upstream name, where they differ from the configured ones. */
  readonly modes: Map<string, Mode>;
  readonly journey: Journey;
  /** Failures that no response could report, such as a recording that was not saved. */
  readonly problems: Set<string>;
  /** Replayed answers that were not recorded where the scope was, by their request. */
  readonly misfits: Map<string, Capture>;
}

interface Checkpoint {
  name: string;
  lastRuleId: number;
  rules: SavedRules;
  backends: Backends;
}

const fresh = (journey: Journey): Backends => ({ modes: new Map(), journey, problems: new Set(), misfits: new Map() });

/** All that one browser's specs can change or see. */
export class Scope {
  readonly access = new Access();
  readonly pending = new Pending();
  readonly rules: RuleBook;
  readonly log: CaptureLog;
  backends = fresh(new Journey());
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

  /** Also ends what outlasts a reset, and finishes all recordings. */
  async close(): Promise<void> {
    await Promise.all([...this.pending.lasting].map((one) => one.end()));
    await this.load(undefined, this.checkpoints.splice(0));
  }

  /** `title` names the recordings from here on. */
  checkpoint(name: string, title?: string): void {
    const { backends } = this;
    this.checkpoints.push({ name, lastRuleId: lastRuleId(), rules: this.rules.save(), backends });
    this.backends = { ...backends, modes: new Map(backends.modes), journey: new Journey(title, backends.journey) };
  }

  /** Goes back to a checkpoint, and drops it and all later ones. */
  restore(name: string): Promise<void> {
    const index = this.checkpoints.findLastIndex((checkpoint) => checkpoint.name === name);
    if (index < 0) throw new InputError(`There is no checkpoint named ${name}`, 404);
    const [checkpoint, ...dropped] = this.checkpoints.splice(index);
    return this.load(checkpoint, dropped);
  }

  private async load(checkpoint?: Checkpoint, dropped: Checkpoint[] = []): Promise<void> {
    // Waiting requests get their answer from the outgoing state, so that they cannot use up the next spec's mocks.
    if (this.pending.paused.size > 0) await this.pending.hurry();
    this.rules.load(checkpoint?.rules);
    const ended = [this, ...dropped].map(({ backends }) => backends.journey);
    const { modes, journey } = checkpoint?.backends ?? fresh(this.backends.journey.again());
    this.backends = { ...fresh(journey), modes };
    this.log.clear();
    for (const one of this.pending.lasting) one.onReset?.();
    for (const one of ended) one.end();
  }
}
