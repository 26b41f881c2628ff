import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { managedDriversFile, type RunConfig } from './internals';

const REMOTE = [
  'seleniumAddress',
  'seleniumServerJar',
  'sauceUser',
  'browserstackUser',
  'testobjectUser',
  'kobitonUser',
  'mockSelenium',
];

function findChromedriver(): string | undefined {
  const name = process.platform === 'win32' ? 'chromedriver.exe' : 'chromedriver';
  const onPath = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name));
  return process.env.CHROMEDRIVER_PATH || onPath.find((file) => existsSync(file));
}

/** Adds the driver and the flags that a local Chrome needs, where the config is silent. */
export function completeLocalChrome(config: RunConfig): void {
  const { capabilities } = config;
  if (capabilities.browserName !== 'chrome' || (!config.directConnect && REMOTE.some((name) => config[name]))) return;
  if (process.env.CHROMEDRIVER_PATH || !existsSync(managedDriversFile())) {
    config.chromeDriver ??= findChromedriver();
    if (config.chromeDriver) config.directConnect ??= true;
  }
  const key = capabilities.chromeOptions ? 'chromeOptions' : 'goog:chromeOptions';
  const options = capabilities[key] as { args?: string[] } | undefined;
  const args = [...(options?.args ?? [])];
  const add = (flag: string): unknown => args.some((arg) => arg.includes(flag)) || args.push(`--${flag}`);
  if (process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY) add('headless');
  // A page in that cache keeps its held requests open, which blocks the same request from the next page.
  add('disable-back-forward-cache');
  if (process.getuid?.() === 0) add('no-sandbox');
  config.capabilities = { ...capabilities, [key]: { ...options, args } };
}
