import { checkTimeout } from '../../client/connection';
import { checkOptions } from '../../core/engine/check-options';
import { type RunConfig, type Runner, runnerPrototype } from './internals';
import { completeLocalChrome } from './local-chrome';
import type { FlowmockOptions } from './options';
import { Run } from './run';

const FOR_RUNNING_SERVER = ['token', 'browserUrl', 'interceptHosts', 'passHosts'];

let wrapped = false;

/**
 * Plugins are set up after the browser has started, which is too late to give it a proxy or a base URL.
 * Each shard loads the config again, so this wraps the runner of every process.
 */
function wrapRunner(): void {
  const prototype = wrapped ? undefined : runnerPrototype();
  if (!prototype) return;
  wrapped = true;
  const { run: runSpecs } = prototype;
  prototype.run = async function (this: Runner): Promise<number> {
    const config = this.getConfig();
    const run = config.plugins?.map(({ inline }) => inline).findLast((plugin) => plugin instanceof Run);
    if (!run) return runSpecs.call(this);
    try {
      // Protractor's old source-map support would undo Node's own, which loaders such as tsx rely on for line numbers.
      if (process.sourceMapsEnabled) config.skipSourceMapSupport = true;
      const { directConnect } = config;
      completeLocalChrome(config);
      if (config.directConnect !== directConnect) this.loadDriverProvider_(config);
      await run.start(config);
      return await runSpecs.call(this);
    } finally {
      await run.stop();
    }
  };
}

function check({ server, ca, timeout, strict: _strict, ...serverOptions }: FlowmockOptions): void {
  if (timeout !== undefined) checkTimeout(timeout);
  if (ca !== undefined && !server)
    throw new Error('ca goes only with server. The helpers trust the server that they start');
  const given = Object.keys(
    checkOptions({ ...serverOptions, app: serverOptions.app === true ? '.' : serverOptions.app }),
  );
  const misplaced = given.filter((name) => !FOR_RUNNING_SERVER.includes(name));
  if (server && misplaced.length > 0) {
    throw new Error(`${misplaced.join(', ')} cannot go with server: give that to the server that already runs`);
  }
}

/**
 * Adds flowmock to a Protractor config: a server for each shard, a reset after each spec, and an `expect` that asks again.
 * @example export const config = withFlowmock({ specs: ['e2e/*.e2e.ts'] }, { app: 'dist' });
 */
export function withFlowmock<Config extends object>(config: Config, options: FlowmockOptions = {}): Config {
  check(options);
  wrapRunner();
  const { plugins = [] } = config as RunConfig;
  return { ...config, plugins: [{ name: 'flowmock', inline: new Run(options) }, ...plugins] };
}
