import { executorOf } from '../../client/driver';
import { strictOnly } from '../../client/life/strict-only';
import { connection } from '../../server/session/connection';
import { backend } from '../../server/session/helpers';
import { WebDriverSession } from '../../server/session/webdriver-session';
import { bindCucumber } from '../cucumber/hooks';
import { findBuilder } from '../cucumber/internals';
import { useFlowmock } from '../jasmine/use-flowmock';
import { bindMocha } from '../mocha/hooks';
import { waitAroundHolds } from './angular-wait';
import { leadBaseUrls, warnOfDirectVisits } from './base-url';
import { type RunConfig, runningBrowser } from './internals';

/** Other frameworks keep their mocks until they call `useFlowmock`, but `strict` must not be for nothing. */
function applyStrict({ framework, frameworkPath }: RunConfig): void {
  const builder = /cucumber/i.test(String(frameworkPath)) ? findBuilder() : undefined;
  if (framework === 'mocha') bindMocha(strictOnly(connection));
  else if (builder) bindCucumber(strictOnly(connection), builder);
  else console.warn('flowmock: strict has no effect under this framework. Call backend.verify() after each test');
}

/** One Protractor process's use of flowmock, from before its browser starts until after it has quit. */
export class Run extends WebDriverSession {
  /** Protractor keeps the name `config` on a plugin for itself. */
  private runConfig?: RunConfig;

  async startFor(config: RunConfig): Promise<void> {
    this.runConfig = config;
    const entrance = await this.start(config.configDir, config.baseUrl || '');
    config.baseUrl = entrance.baseUrl;
    config.capabilities = await this.complete(config.capabilities, entrance);
    if (entrance.places.app) leadBaseUrls(entrance.places);
    connection.scheduler.hooks.add(warnOfDirectVisits(entrance.places));
  }

  /** Protractor calls this as a plugin's, before the user's own `onPrepare`. */
  onPrepare(): void {
    const { driver } = runningBrowser();
    // Hooks on the executor's class cover restarted and forked browsers too.
    connection.scheduler.attach(driver, Object.getPrototypeOf(executorOf(driver)));
    const config = this.runConfig as RunConfig;
    connection.scheduler.hooks.add(waitAroundHolds(connection, config.allScriptsTimeout));
    if (config.framework?.startsWith('jasmine')) useFlowmock(backend);
    else if (connection.specOptions.strict) applyStrict(config);
  }
}
