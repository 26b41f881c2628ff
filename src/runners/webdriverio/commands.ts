// Shows WebdriverIO's commands to the hooks that were written for selenium-webdriver's.
import { runHooks, type Step } from '../../client/driver';
import { isOutside, runOutside, type Scheduler } from '../../client/scheduler';

export interface Browser {
  sessionId: string;
  options: { baseUrl?: string };
  navigateTo(url: string): Promise<unknown>;
  getUrl(): Promise<string>;
  executeScript(script: string, args: unknown[]): Promise<unknown>;
  addCookie(cookie: unknown): Promise<unknown>;
}

/** What WebdriverIO sends on its own, such as the answer to a dialog, must not wait for an assertion that needs it. */
const BIDI = /^(browsingContext|network|script|session|input|storage|emulation|send)([A-Z]|$)/;

function stepOf(browser: Browser, command: string, [given]: unknown[]): Step {
  const opens = ['url', 'navigateTo'].includes(command) && typeof given === 'string';
  const { baseUrl } = browser.options;
  const url = opens && URL.canParse(given, baseUrl) ? new URL(given, baseUrl).href : given;
  const send: Step['send'] = (name, parameters = {}) => {
    if (name === 'get') return browser.navigateTo(String(parameters.url));
    if (name === 'addCookie') return browser.addCookie(parameters.cookie);
    return name === 'getCurrentUrl' ? browser.getUrl() : browser.executeScript(String(parameters.script), []);
  };
  return {
    name: opens ? 'get' : command,
    session: browser.sessionId,
    parameter: () => url,
    send: (name, parameters) => runOutside(() => send(name, parameters)),
  };
}

/** A hook runs around a command, where WebdriverIO has one call before it and another after. */
export class Commands {
  browser?: Browser;
  private readonly endings = new WeakMap<unknown[], () => Promise<unknown>>();

  constructor(private readonly scheduler: Scheduler) {}

  before(command: string, args: unknown[]): Promise<unknown> | undefined {
    const { browser } = this;
    if (!browser || BIDI.test(command) || isOutside()) return undefined;
    return new Promise<unknown>((letGo, reject) => {
      const chain = runHooks(this.scheduler.hooks, stepOf(browser, command, args), () => {
        letGo(undefined);
        return new Promise((end) =>
          this.endings.set(args, () => {
            end(undefined);
            return chain;
          }),
        );
      });
      chain.then(letGo, reject);
    });
  }

  after(args: unknown[]): Promise<unknown> | undefined {
    return this.endings.get(args)?.();
  }
}
