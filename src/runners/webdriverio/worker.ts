// The config hooks that run in each of WebdriverIO's workers.
import { isObject, messageOf } from '../../protocol/validate';
import { warnIfDirect } from '../../server/session/addresses';
import { connection } from '../../server/session/connection';
import type { FlowmockOptions } from '../../server/session/options';
import { WebDriverSession } from '../../server/session/webdriver-session';
import { type Browser, Commands } from './commands';
import { configureFramework, enterFramework, type FrameworkConfig } from './frameworks';

type Capabilities = Record<string, unknown>;

interface Config extends FrameworkConfig {
  rootDir?: string;
  baseUrl?: string;
  outputDir?: string;
}

/** One browser's capabilities, or with multiremote those of each. */
function browsersOf(given: Capabilities): Capabilities[] {
  if (isObject(given.alwaysMatch)) return [given.alwaysMatch];
  const named = Object.values(given).flatMap((one) =>
    isObject(one) && isObject(one.capabilities) ? browsersOf(one.capabilities) : [],
  );
  return named.length > 0 ? named : [given];
}

/** A page in the back-forward cache keeps its held requests open, which blocks the same request from the next page. */
function withoutPageCache(capabilities: Capabilities): Capabilities {
  if (!/^chrom/i.test(String(capabilities.browserName))) return {};
  const options = capabilities['goog:chromeOptions'] as { args?: string[] } | undefined;
  return { 'goog:chromeOptions': { ...options, args: [...(options?.args ?? []), '--disable-back-forward-cache'] } };
}

export function hooksFor(options: FlowmockOptions): Record<string, (...args: never[]) => unknown> {
  const session = new WebDriverSession(options);
  const commands = new Commands(connection.scheduler);
  let running: Config = {};
  return {
    async beforeSession(config: Config, capabilities: Capabilities) {
      running = config;
      configureFramework(config);
      try {
        const entrance = await session.start(config.rootDir ?? '.', config.baseUrl || '');
        config.baseUrl = entrance.baseUrl;
        connection.scheduler.hooks.add((step, proceed) => {
          if (step.name === 'get') warnIfDirect(String(step.parameter('url')), entrance.places);
          return proceed();
        });
        connection.specOptions.trafficFolder ??= config.outputDir;
        for (const one of browsersOf(capabilities))
          Object.assign(one, await session.complete(one, entrance), withoutPageCache(one));
      } catch (error) {
        // WebdriverIO only logs what a hook throws. This way each test fails with it.
        connection.known = `flowmock did not start: ${messageOf(error)}`;
      }
    },
    before(_capabilities: unknown, _specs: unknown, browser: Browser) {
      commands.browser = browser;
      enterFramework(running);
    },
    beforeCommand: (command: string, args: unknown[]) => commands.before(command, args),
    afterCommand: (_command: string, args: unknown[]) => commands.after(args),
    afterSession: () => session.stop(),
  };
}
