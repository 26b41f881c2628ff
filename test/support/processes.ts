import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterSpec, tempFolder } from './clean-up';
import { eventually } from './http';

export const ROOT = resolve(__dirname, '../..');
export const CLI = join(ROOT, 'dist/cli/main.js');

/** Starts a process that ends with the spec at the latest. */
export function start(command, args, { env, ...options } = {}) {
  const child = spawn(command, args, { cwd: ROOT, env: { ...process.env, ...env }, ...options });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code, output }));
  afterSpec(() => child.kill() && ended);
  const waitFor = (pattern) =>
    eventually(() => {
      if (!pattern.test(output) && child.exitCode !== null) throw new Error(`The process ended:\n${output}`);
      return pattern.exec(output);
    });
  return { child, ended, waitFor, output: () => output };
}

export const startNode = (args, options?) => start(process.execPath, args, options);
export const runNode = (args, options?) => startNode(args, options).ended;

/** `flowmock serve`, once it listens. */
export async function startCli(args, options?) {
  const started = startNode([...(options?.nodeFlags ?? []), CLI, 'serve', ...args], options);
  const [, url] = await started.waitFor(/listening on (\S+)/);
  return { ...started, url };
}

/** Runs Protractor, and gives each spec's failures by its full name. */
export async function runProtractor(config, { args = [], env = {} } = {}) {
  const file = join(tempFolder(), 'results.json');
  const protractor = ['--require', 'tsx/cjs', 'node_modules/protractor/bin/protractor'];
  const { code, output } = await runNode([...protractor, config, `--resultJsonOutputFile=${file}`, ...args], { env });
  let results = [];
  try {
    results = JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    // A run that did not start has no results, and its output says why.
  }
  const failures = results.map(({ description, assertions }) => [
    description,
    assertions.filter(({ passed }) => !passed),
  ]);
  return { code, output, failures: Object.fromEntries(failures) };
}

/** Runs specs in test/runners under the config there, with what this run changes. */
export function runSpecs(specs, { config = {}, ...rest } = {}) {
  return runProtractor('test/runners/protractor.conf.ts', {
    env: { RUN: JSON.stringify({ config: { specs, ...config }, ...rest }) },
  });
}

export function runJasmine(file, env = {}) {
  return runNode(
    ['--require', 'tsx/cjs', 'node_modules/jasmine/bin/jasmine.js', '--config=test/runners/jasmine.json', file],
    { env },
  );
}

/** Checks that a runner ran specs and that all passed. */
export function expectSuccess({ code, output }) {
  expect(output).toMatch(/[1-9]\d* specs?, 0 failures/);
  expect(code).withContext(output).toBe(0);
}
