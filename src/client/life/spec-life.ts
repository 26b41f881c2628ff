import type { SpecOptions } from '../api';
import { browserUrlOf } from '../browser-access';
import type { Connection } from '../connection';
import type { CommandHook, Step } from '../driver';
import { verify } from '../verify';
import { warnOfBypass } from './bypass';
import { forgetLeftoverPage } from './leftover-page';

const CHECKPOINT = 'spec';

export interface Outcome {
  errors: unknown[];
  /** The requests of the spec, for its report if it has failed. */
  traffic: string;
}

/** One spec's use of a scope, from its checkpoint to the return there. */
export class SpecLife {
  private readonly hook: CommandHook;
  private lastStep?: Step;

  constructor(private readonly connection: Connection) {
    const forget = forgetLeftoverPage(connection);
    this.hook = (step, proceed) => {
      this.lastStep = step;
      return forget(step, proceed);
    };
  }

  /** With `asksIfShared`, says whether another test process works in the scope too. */
  async begin(asksIfShared: boolean): Promise<boolean> {
    const { connection } = this;
    const isShared = await connection.scheduler.enqueue(() => connection.checkpoint(CHECKPOINT, asksIfShared));
    connection.scheduler.hooks.add(this.hook);
    return isShared;
  }

  async end({ strict }: SpecOptions): Promise<Outcome> {
    const { connection, lastStep } = this;
    const outcome: Outcome = { errors: [], traffic: '' };
    const attempt = (task: () => Promise<unknown>): Promise<unknown> =>
      connection.scheduler.enqueue(task).catch((error) => outcome.errors.push(error));
    connection.scheduler.hooks.delete(this.hook);
    if (strict) await attempt(() => verify(connection, strict === true ? {} : strict));
    await attempt(async () => {
      const { text, idleMocks } = await connection.send<{ text: string; idleMocks: number }>('POST', 'explain');
      outcome.traffic = text;
      if (idleMocks > 0 && lastStep) await warnOfBypass(connection, lastStep, [browserUrlOf(connection.address)]);
      await connection.restore(CHECKPOINT);
    });
    return outcome;
  }
}
