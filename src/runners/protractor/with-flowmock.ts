import type { FlowmockOptions } from '../../server/session/options';
import { checkFlowmockOptions } from '../../server/session/session';
import { type RunConfig, type Runner, runnerPrototype } from './internals';
import { completeLocalChrome } from './local-chrome';
import { Run } from './run';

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
      await run.startFor(config);
      return await runSpecs.call(this);
    } finally {
      await run.stop();
    }
  };
}

/**
 * Adds flowmock to a Protractor config: a server for each shard, a reset after each spec, and an `expect` that asks again.
 * @example export const config = withFlowmock({ specs: ['e2e/*.e2e.ts'] }, { app: 'dist' });
 */
export function withFlowmock<Config extends object>(config: Config, options: FlowmockOptions = {}): Config {
  checkFlowmockOptions(options);
  wrapRunner();
  const { plugins = [] } = config as RunConfig;
  return { ...config, plugins: [{ name: 'flowmock', inline: new Run(options) }, ...plugins] };
}
