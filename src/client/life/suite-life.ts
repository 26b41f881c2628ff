import { isObject, messageOf } from '../../protocol/validate';
import type { Backend, SpecOptions } from '../api';
import { connectionOf, isBackend } from '../backend';
import type { Connection } from '../connection';
import { Supervisor } from '../supervisor';
import { checkStrictly, distinct, type Life } from './life';
import { type Outcome, SpecLife } from './spec-life';
import { writeTraffic } from './traffic-files';

/** Where `useFlowmock` is called again for one backend, the first call sets the checkpoints. */
const owners = new WeakMap<Connection, SuiteLife>();

export function checkSpecOptions({ strict, trafficFolder }: SpecOptions): void {
  if (!['undefined', 'boolean'].includes(typeof strict) && !isObject(strict))
    throw new Error(`strict must be true, false or { ignore: […] }, got ${JSON.stringify(strict)}`);
  if (trafficFolder !== undefined && typeof trafficFolder !== 'string')
    throw new Error(`trafficFolder must be the path of a folder, got ${JSON.stringify(trafficFolder)}`);
}

export class SuiteLife implements Life {
  private readonly supervisor = new Supervisor();
  private readonly groups = new Map<string, Connection>();
  private spec?: { connection: Connection; life?: SpecLife };
  private folder?: string;

  constructor(
    private readonly backend: Backend | (() => Backend),
    private readonly options: SpecOptions,
  ) {
    if (typeof backend !== 'function') connectionOf(backend);
    checkSpecOptions(options);
    const unknown = Object.keys(options).filter((name) => !['strict', 'trafficFolder'].includes(name));
    if (unknown.length > 0)
      console.warn(`flowmock: useFlowmock takes strict and trafficFolder, and ignores ${unknown.join(', ')}`);
  }

  begin(): void {
    Supervisor.active.add(this.supervisor);
  }

  async end(): Promise<unknown[]> {
    const errors = await this.supervisor.collect();
    Supervisor.active.delete(this.supervisor);
    return distinct(errors);
  }

  enterGroup(id: string, title?: string): Promise<void> {
    // The group's own hook may be the one that makes the backend.
    if (!this.running || !isBackend(this.given) || !this.owns(connectionOf(this.given))) return Promise.resolve();
    const connection = connectionOf(this.given);
    this.groups.set(id, connection);
    return quietly(connection, () => connection.checkpoint(id, title && `${title} (set-up)`));
  }

  leaveGroup(id: string): Promise<void> {
    const connection = this.groups.get(id);
    this.groups.delete(id);
    return connection ? quietly(connection, () => connection.restore(id)) : Promise.resolve();
  }

  async beginSpec(title?: string): Promise<void> {
    const connection = connectionOf(this.given);
    const life = this.owns(connection) ? new SpecLife(connection) : undefined;
    await life?.begin(title);
    this.spec = { connection, life };
    this.folder = this.options.trafficFolder ?? connection.specOptions.trafficFolder;
  }

  wantValuesRead(applies = (): boolean => true): void {
    this.supervisor.wantsValuesRead = applies;
  }

  limitTime(timeLeft: () => number): void {
    this.supervisor.timeLeft = timeLeft;
  }

  async check(wasSkipped = false): Promise<unknown[]> {
    this.limitTime(() => Infinity);
    const unseen = await this.supervisor.collect();
    if (wasSkipped || !this.spec) return wasSkipped ? [] : distinct(unseen);
    const { connection } = this.spec;
    return distinct([
      ...unseen,
      ...(await checkStrictly(connection, this.options.strict ?? connection.specOptions.strict)),
    ]);
  }

  async endSpec({ withHar = this.folder !== undefined, hasPassed = false } = {}): Promise<Outcome> {
    const unseen = await this.supervisor.collect();
    const life = this.spec?.life;
    this.spec = undefined;
    this.wantValuesRead(() => false);
    const outcome = (await life?.end(withHar && !(hasPassed && unseen.length === 0))) ?? { errors: [], traffic: '' };
    return { ...outcome, errors: distinct([...unseen, ...outcome.errors, ...(await this.supervisor.collect())]) };
  }

  report(title: string, outcome: Outcome, isAttached = false): void {
    if (!outcome.traffic) return;
    const lines = [outcome.traffic];
    try {
      if (this.folder !== undefined) lines.push(`Saved as ${writeTraffic(this.folder, title, outcome)}`);
    } catch (error) {
      console.warn(`flowmock: the traffic could not be saved in trafficFolder: ${messageOf(error)}`);
    }
    if (!isAttached) console.log(`\nTraffic of "${title}"\n${lines.join('\n').replace(/^/gm, '  ')}`);
  }

  private get running(): boolean {
    return Supervisor.active.has(this.supervisor);
  }

  private get given(): Backend {
    return typeof this.backend === 'function' ? this.backend() : this.backend;
  }

  private owns(connection: Connection): boolean {
    if (!owners.get(connection)?.running) owners.set(connection, this);
    return owners.get(connection) === this;
  }
}

/** A server that is down fails the specs themselves. */
function quietly({ scheduler }: Connection, task: () => Promise<unknown>): Promise<void> {
  const ignore = (): void => {};
  return scheduler.enqueue(task).then(ignore, ignore);
}
