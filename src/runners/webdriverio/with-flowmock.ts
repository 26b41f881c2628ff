import type { FlowmockOptions } from '../../server/session/options';
import { checkFlowmockOptions } from '../../server/session/session';
import { hooksFor } from './worker';

type Hook = (...args: never[]) => unknown;

/**
 * Adds flowmock to a WebdriverIO config: a server for each worker, a reset after each test, and an `expect` that asks again.
 * @example export const config = withFlowmock({ specs: ['e2e/*.e2e.ts'], framework: 'mocha' }, { app: 'dist' });
 */
export function withFlowmock<Config extends object>(config: Config, options: FlowmockOptions = {}): Config {
  checkFlowmockOptions(options);
  const given = config as Record<string, Hook | Hook[] | undefined>;
  const hooks = Object.entries(hooksFor(options)).map(([name, hook]: [string, Hook]) => {
    const users = [given[name] ?? []].flat();
    if (!name.endsWith('Session')) return [name, [hook, ...users]];
    // Hooks in a list run all at once. The user's may set baseUrl, or still call a helper at the end.
    const inTurn = async (...args: never[]): Promise<void> => {
      const results = await Promise.allSettled(users.map(async (one) => one(...args)));
      await hook(...args);
      for (const result of results) if (result.status === 'rejected') throw result.reason;
    };
    return [name, inTurn];
  });
  return { ...config, ...Object.fromEntries(hooks) };
}
