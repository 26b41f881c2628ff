// The parts of Protractor that its plugin API does not reach. Protractor is frozen, so they will not move.
import { dirname, join, sep } from 'node:path';
import type { Step } from '../../client/driver';

export interface Capabilities extends Record<string, unknown> {
  browserName?: string;
}

/** The config as a runner has it, with this shard's capabilities and the command line's flags. */
export interface RunConfig extends Record<string, unknown> {
  configDir: string;
  capabilities: Capabilities;
  baseUrl?: string;
  framework?: string;
  allScriptsTimeout: number;
  plugins?: Array<{ inline?: object }>;
}

export interface Runner {
  getConfig(): RunConfig;
  loadDriverProvider_(config: RunConfig): void;
  run(): PromiseLike<number>;
}

/** The `built` folder of the Protractor that is running, which may be a global one. */
function builtFolder(): string {
  const loaded = Object.keys(require.cache).find((file) =>
    file.endsWith(['protractor', 'built', 'runner.js'].join(sep)),
  );
  return dirname(loaded ?? require.resolve('protractor/built/runner', { paths: ['.', __dirname] }));
}

export function runnerPrototype(): Runner | undefined {
  try {
    return require(join(builtFolder(), 'runner')).Runner.prototype;
  } catch {
    // A tool that only reads the config needs no Protractor.
    return undefined;
  }
}

export function runningBrowser(): { driver: { get(url: string): PromiseLike<unknown> } } {
  return require(join(builtFolder(), 'ptor')).protractor.browser;
}

export function browserPrototype(): object {
  return require(join(builtFolder(), 'browser')).ProtractorBrowser.prototype;
}

export function pageScripts(): { waitForAngular: string; testForAngular: string } {
  return require(join(builtFolder(), 'clientsidescripts'));
}

/** The address that a command opens. Protractor's own `get` goes there by a script. */
export function addressOpenedBy(step: Step): string | undefined {
  if (step.name === 'get') return String(step.parameter('url'));
  if (step.name !== 'executeScript') return undefined;
  return /^window\.name = .*window\.location\.replace\("(.*)"\);$/.exec(String(step.parameter('script')))?.[1];
}

/** Where `webdriver-manager update` notes its downloads. */
export function managedDriversFile(): string {
  const { Config } = require(require.resolve('webdriver-manager/built/lib/config', { paths: [builtFolder()] }));
  return join(Config.getSeleniumDir(), 'update-config.json');
}
