import type { Connection } from '../connection';
import type { CommandHook, Step } from '../driver';
import { findBypasses } from './bypass';
import { forgetLeftoverPage } from './leftover-page';

const CHECKPOINT = 'spec';

export interface Outcome {
  errors: unknown[];
  /** The requests of the spec, for its report if it has failed. */
  traffic: string;
  har?: string;
}

/** One spec's use of a scope, from its checkpoint to the return there. */
export class SpecLife {
  private readonly hook: CommandHook;
  private readonly bypasses = new Set<string>();
  private lastStep?: Step;
  private hasPage = false;

  constructor(private readonly connection: Connection) {
    const forget = forgetLeftoverPage(connection);
    this.hook = async (step, proceed) => {
      // What a page has called is gone once the spec opens another.
      if (step.name === 'get' && this.hasPage) await this.lookForBypasses(step);
      this.hasPage ||= step.name === 'get';
      this.lastStep = step;
      return forget(step, proceed);
    };
  }

  async begin(title: string | undefined): Promise<void> {
    const { connection } = this;
    await connection.scheduler.enqueue(() => connection.checkpoint(CHECKPOINT, title));
    connection.scheduler.hooks.add(this.hook);
  }

  async end(withHar: boolean): Promise<Outcome> {
    const { connection, lastStep } = this;
    const outcome: Outcome = { errors: [], traffic: '' };
    const attempt = (task: () => Promise<unknown>): Promise<unknown> =>
      connection.scheduler.enqueue(task).catch((error) => outcome.errors.push(error));
    connection.scheduler.hooks.delete(this.hook);
    await attempt(async () => {
      const { text, mayBeBypassed } = await connection.send<{ text: string; mayBeBypassed: boolean }>(
        'POST',
        'explain',
      );
      if (mayBeBypassed && lastStep)
        for (const line of await findBypasses(connection, lastStep)) this.bypasses.add(line);
      outcome.traffic = [text, ...this.bypasses].join('\n');
      // Once captures have been dropped there is no HAR, and the text says so.
      const har = withHar && (await connection.send('GET', 'har').catch(() => undefined));
      if (har) outcome.har = `${JSON.stringify(har, null, 2)}\n`;
      await connection.restore(CHECKPOINT);
    });
    return outcome;
  }

  private async lookForBypasses(browser: Step): Promise<void> {
    const { mayBeBypassed } = await this.connection.send<{ mayBeBypassed: boolean }>('GET', 'bypassed');
    if (mayBeBypassed) for (const line of await findBypasses(this.connection, browser)) this.bypasses.add(line);
  }
}
