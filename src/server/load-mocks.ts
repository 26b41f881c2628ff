// Reads the `mocks` file or folder into a scope of its own. That becomes the defaults only once all of it has loaded.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Reception } from '../core/ports/reception';
import { Scope } from '../core/state/scope';
import { isModule } from './is-module';
import { readMocksFile } from './mocks-file';
import type * as MocksModule from './mocks-module';

const MOCKS_FILE = /^[^._](?!.*\.d\.[cm]?ts$).*\.(jsonc?|ya?ml|[cm]?[jt]s)$/i;
const NOT_MOCKS = /^(package(-lock)?|[jt]sconfig)\.json$/;

export interface LoadedMocks {
  scope: Scope;
  close(): Promise<void>;
}

function filesAt(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path).filter((name) => MOCKS_FILE.test(name) && !NOT_MOCKS.test(name));
  return names.sort().map((name) => join(path, name));
}

/** Gives a promise only if there is a module among them. `onFile` hears of every file that they depend on. */
export function loadMocks(
  reception: Reception,
  path: string,
  onFile: (file: string) => void,
): LoadedMocks | Promise<LoadedMocks> {
  const { engine } = reception;
  const scope = new Scope(engine.limits);
  const files = filesAt(path);
  const closers: Array<() => Promise<void>> = [];
  const failures = new Map<string, unknown>();
  /** The files that others name. In a folder such a one need not hold mocks: it may be a body, or a helper. */
  const named = new Set<string>();
  const namedBy =
    (file: string) =>
    (other: string): void => {
      if (other !== file) named.add(other);
      onFile(other);
    };
  const readFile = (file: string): void => {
    try {
      readMocksFile(engine, scope.rules, file, namedBy(file));
    } catch (error) {
      failures.set(file, error);
    }
  };
  const close = async (): Promise<void> => {
    await scope.reset();
    await Promise.all(closers.map((one) => one()));
  };
  const finish = (): LoadedMocks => {
    for (const [file, error] of failures) if (!named.has(file)) throw error;
    for (const name of [engine.options.preset ?? []].flat()) scope.rules.usePreset(name);
    return { scope, close };
  };
  const loadInTurn = async (): Promise<LoadedMocks> => {
    const { loadMocksModule }: typeof MocksModule = require('./mocks-module');
    for (const file of files) {
      if (!isModule(file)) readFile(file);
      else
        await loadMocksModule(reception, scope, file, namedBy(file)).then(
          (one) => closers.push(one),
          (error) => failures.set(file, error),
        );
    }
    return finish();
  };
  for (const file of [path, ...files]) onFile(file);
  if (files.some(isModule)) return loadInTurn().catch((error) => close().then(() => Promise.reject(error)));
  files.forEach(readFile);
  return finish();
}
