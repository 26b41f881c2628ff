// Sets up whatever is missing, and runs the named steps, or all that `npm test` covers.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, statSync } from 'node:fs';
import { aptInstall, onPath, requireBrowser } from './browser.mjs';

function run(command, args, options) {
  const { status } = spawnSync(command, args, { stdio: 'inherit', ...options });
  if (status !== 0) process.exit(status ?? 1);
}

const node = (...args) => run(process.execPath, args);
const jasmine = (...globs) =>
  node('--require', 'tsx/cjs', 'node_modules/jasmine/bin/jasmine.js', '--config=test/jasmine.json', ...globs);

function install(folder, command = 'ci') {
  const stamp = `${folder}/node_modules/.package-lock.json`;
  if (existsSync(stamp) && statSync(stamp).mtimeMs >= statSync(`${folder}/package-lock.json`).mtimeMs) return;
  run('npm', [command, '--ignore-scripts', '--no-audit', '--no-fund'], {
    cwd: folder,
    shell: process.platform === 'win32',
  });
}

function requireTool(command, debianPackage) {
  if (!onPath(command)) aptInstall(debianPackage);
  if (onPath(command)) return;
  console.error(`This needs ${command}. On Debian: sudo apt-get install -y ${debianPackage}`);
  process.exit(1);
}

const STEPS = {
  lint: () => node('node_modules/@biomejs/biome/bin/biome', 'ci', '--error-on-warnings', '.'),
  unit() {
    requireTool('openssl', 'openssl');
    jasmine('src/**/*.spec.ts');
  },
  examples() {
    requireBrowser();
    node('--require', 'tsx/cjs', 'node_modules/protractor/bin/protractor', 'protractor.conf.ts');
  },
  browser() {
    requireBrowser();
    requireTool('curl', 'curl');
    requireTool('openssl', 'openssl');
    jasmine('test/*.spec.ts');
  },
  grid() {
    requireBrowser();
    requireTool('java', 'default-jre-headless');
    requireTool('curl', 'curl');
    // The specs that need it say so where they cannot run.
    if (process.platform === 'linux' && !onPath('ip')) aptInstall('iproute2');
    install('test/grid');
    jasmine('test/grid/*.spec.ts');
  },
  angular() {
    requireBrowser();
    install('test/angular-cli');
    jasmine('test/angular-cli/*.spec.ts');
  },
  bindings() {
    requireBrowser();
    install('test/bindings');
    jasmine('test/bindings/*.spec.ts');
  },
  apps() {
    requireBrowser();
    requireTool('syncthing', 'syncthing');
    install('test/real-apps');
    jasmine('test/real-apps/*.spec.ts');
  },
  bench() {
    requireTool('java', 'default-jre-headless');
    requireTool('wrk', 'wrk');
    // `npm ci` refuses the lock file where an optional dependency of mockttp cannot be had.
    install('bench', 'install');
    node('bench/run.mjs', ...process.argv.slice(3));
  },
};

const [named] = process.argv.slice(2);
install('.');
node('scripts/build.mjs');
cpSync('node_modules/angular/angular.min.js', 'fixtures/app/vendor/angular.min.js');
for (const name of named ? [named] : ['lint', 'unit', 'examples', 'browser']) {
  if (!STEPS[name]) throw new Error(`There is no step ${name}. Known: ${Object.keys(STEPS).join(', ')}`);
  console.log(`\n== ${name}`);
  STEPS[name]();
}
