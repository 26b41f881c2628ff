import { messageOf } from '../../protocol/validate';
import type { Backend, SpecOptions } from '../api';
import { connectionOf } from '../backend';
import type { Connection } from '../connection';
import { Supervisor } from '../supervisor';
import { type Outcome, SpecLife } from './spec-life';

export interface SuiteOptions extends SpecOptions {
  /** True in one of several processes that run the suite together. */
  isWorker?: boolean;
}

const distinct = (errors: unknown[]): unknown[] => [...new Map(errors.map((one) => [messageOf(one), one])).values()];

/**
 * What flowmock does around the specs of a suite. A runner's binding calls these from its own hooks, and fails its
 * spec with the errors that it gets back.
 */
export class SuiteLife {
  private readonly supervisor = new Supervisor();
  private readonly groups = new Map<string, Connection>();
  /** Set from `begin` to `end`. */
  private running?: { outer?: Supervisor };
  private spec?: SpecLife;
  private hasWarned = false;

  constructor(
    private readonly backend: Backend | (() => Backend),
    private readonly options: SuiteOptions,
  ) {}

  /** From here on, a failure that nobody awaits is kept for its spec. */
  begin(): void {
    this.running = { outer: Supervisor.current };
    Supervisor.current = this.supervisor;
  }

  async end(): Promise<unknown[]> {
    const errors = await this.supervisor.collect();
    if (this.running) Supervisor.current = this.running.outer;
    this.running = undefined;
    return distinct(errors);
  }

  /** Starts a `describe`. The runner need not wait for this or for `leaveGroup`, since later calls do. */
  enterGroup(id: string, title?: string): Promise<void> {
    if (!this.running) return Promise.resolve();
    const { connection } = this;
    this.groups.set(id, connection);
    return quietly(connection, () => connection.checkpoint(id, title && `${title} (set-up)`));
  }

  leaveGroup(id: string): Promise<void> {
    const connection = this.groups.get(id);
    this.groups.delete(id);
    return connection ? quietly(connection, () => connection.restore(id)) : Promise.resolve();
  }

  /** `title` is the spec's full name, under which it is recorded. */
  async beginSpec(title?: string): Promise<void> {
    const spec = new SpecLife(this.connection);
    const isShared = await spec.begin(title, this.options.isWorker === true);
    this.spec = spec;
    if (!isShared || this.hasWarned) return;
    this.hasWarned = true;
    console.warn(
      "flowmock: parallel workers share one scope, and so each other's mocks and requests. Give each its own with createScope()",
    );
  }

  /** Waits for all that the spec started, and goes back to where it began. */
  async endSpec(): Promise<Outcome> {
    const unawaited = await this.supervisor.collect();
    const { spec } = this;
    this.spec = undefined;
    const { errors = [], traffic = '' } = (await spec?.end(this.options)) ?? {};
    return { errors: distinct([...unawaited, ...errors, ...(await this.supervisor.collect())]), traffic };
  }

  private get connection(): Connection {
    return connectionOf(typeof this.backend === 'function' ? this.backend() : this.backend);
  }
}

/** A server that is down fails the specs themselves. */
function quietly({ scheduler }: Connection, task: () => Promise<unknown>): Promise<void> {
  const ignore = (): void => {};
  return scheduler.enqueue(task).then(ignore, ignore);
}

/** For the output of a run, under a spec that failed. */
export function trafficReport(name: string, traffic: string): string {
  return `\nTraffic of "${name}"\n${traffic.replace(/^/gm, '  ')}`;
}
