// Finds Chrome or Chromium and its driver, installs them where that is possible, or says how to.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome'];
const INSTALLED_APPS = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];
const COMMANDS = {
  linux: 'sudo apt-get update && sudo apt-get install -y chromium chromium-driver',
  darwin: 'brew install --cask google-chrome chromedriver',
  win32: 'winget install Google.Chrome Chromium.ChromeDriver',
};

export function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const ending = process.platform === 'win32' ? '.exe' : '';
  return names.flatMap((name) => folders.map((folder) => join(folder, name + ending))).find((file) => existsSync(file));
}

/** Installs Debian packages if this process may. */
export function aptInstall(...packages) {
  if (process.getuid?.() !== 0 || !onPath('apt-get')) return;
  const options = { stdio: 'inherit', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
  spawnSync('apt-get', ['update', '-qq'], options);
  spawnSync('apt-get', ['install', '-y', '-qq', ...packages], options);
}

function find() {
  const CHROME_BIN = process.env.CHROME_BIN ?? onPath(...BROWSERS) ?? INSTALLED_APPS.find((app) => existsSync(app));
  const CHROMEDRIVER_PATH = process.env.CHROMEDRIVER_PATH ?? onPath('chromedriver');
  return CHROME_BIN && CHROMEDRIVER_PATH ? { CHROME_BIN, CHROMEDRIVER_PATH } : undefined;
}

/** Puts both paths in the environment. */
export function requireBrowser() {
  if (!find()) aptInstall('chromium', 'chromium-driver');
  if (!find()) {
    console.error(`The browser specs need Chrome or Chromium and its driver. Install them with:

  ${COMMANDS[process.platform] ?? COMMANDS.linux}

or name them in CHROME_BIN and CHROMEDRIVER_PATH.`);
    process.exit(1);
  }
  Object.assign(process.env, find());
}
