import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { checkOptions } from '../core/engine/check-options';
import { readDataFile } from '../core/http/json/data-file';
import type * as HarImport from '../core/upstream/har-import';
import type { ServerOptions } from '../protocol/options';
import { InputError } from '../protocol/validate';
import { CONTROL_PATH } from '../protocol/wire';
import { isModule } from '../server/is-module';
import type * as Modules from '../server/load-module';
import { startServer } from '../server/start-server';
import type * as Check from './check/check';
import { HELP, parseFlags } from './flags';

async function readConfig(file: string): Promise<ServerOptions> {
  if (!existsSync(file)) throw new InputError(`--config must be a file, but there is none at ${file}`);
  if (isModule(file)) {
    const { loadModule }: typeof Modules = require('../server/load-module');
    return checkOptions(await loadModule(resolve(file)), dirname(file));
  }
  const document = readDataFile(file);
  return document.locating(() => checkOptions(document.value, dirname(file)));
}

async function serve(options: ServerOptions): Promise<void> {
  const token = options.token ?? (process.env.FLOWMOCK_TOKEN || undefined);
  const server = await startServer({ log: process.stdout.isTTY === true, ...options, token });
  // A module of mocks may have timers of its own, which must not keep a stopped server alive.
  const stop = (): void => void server.close().then(() => process.exit(0));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, stop);
  process.stdout.on('error', () => {});
  console.log(`flowmock is listening on ${server.url}\nInspector: ${server.url}${CONTROL_PATH}`);
}

async function importFile(file: string, options: ServerOptions, from?: string): Promise<void> {
  const { importHar }: typeof HarImport = require('../core/upstream/har-import');
  const { imported, skipped, hosts } = await importHar(file, options, from);
  console.log(`Imported ${imported} request(s) from ${file}`);
  for (const [reason, count] of skipped) console.log(`Skipped ${count} ${reason}`);
  if (hosts.size > 1)
    console.log(`Took ${[...hosts].join(', ')} as one backend. To take only one of them, give --from`);
  if (imported === 0) throw new InputError('Nothing was imported. Check --context (default /api) and --from');
}

async function runCheck(options: ServerOptions, isOffline: boolean, asJson: boolean): Promise<void> {
  const { check }: typeof Check = require('./check/check');
  const outcome = await check(options, isOffline);
  // A module of mocks may have timers of its own.
  process.stdout.write(`${asJson ? JSON.stringify(outcome, null, 2) : outcome}\n`, () =>
    process.exit(outcome.findings.length > 0 ? 1 : 0),
  );
}

export async function runCommand(args: string[]): Promise<void> {
  const {
    words,
    flags: { help, version, config, from, offline, json, ...given },
  } = parseFlags(args);
  const [command, file, ...extra] = words;
  if (version) return console.log(require('../../package.json').version);
  if (help || command === undefined) return console.log(HELP);
  const options = { ...(config ? await readConfig(String(config)) : {}), ...checkOptions(given) };
  if (command === 'serve' && file === undefined) return serve(options);
  if (command === 'check' && file === undefined) return runCheck(options, offline === true, json === true);
  if (command === 'import' && file !== undefined && extra.length === 0)
    return importFile(file, options, from as string);
  throw new InputError(`Expected "serve", "check" or "import FILE.har", got "${words.join(' ')}". See flowmock --help`);
}
