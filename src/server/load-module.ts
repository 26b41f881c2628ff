import { isUtf8 } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../protocol/validate';

const OWN_FOLDER = resolve(__dirname, '..') + sep;
const PLACE = /(?:^|\(|at (?:async )?)((?:file:\/\/|\/|[a-z]:\\)[^\n()]*?):(\d+)(?::\d+)?\)?$/gim;

const INSTALL = 'npm install --save-dev tsx';

const isTypeScript = (file: string): boolean => /\.[cm]?ts$/.test(file);
const isUsers = (path: string): boolean => !path.includes('node_modules') && !path.startsWith(OWN_FOLDER);
const placeIn = (text: string): string[] | undefined =>
  [...text.matchAll(PLACE)].find(([, path = '']) => isUsers(path));

let loads = 0;

/** A CommonJS module and the project's own files that it required. */
export function filesOf(file: string, found = new Set<string>()): string[] {
  found.add(file);
  for (const { filename } of require.cache[realpathSync(file)]?.children ?? []) {
    if (isUsers(filename) && !found.has(filename) && existsSync(filename)) filesOf(filename, found);
  }
  return [...found];
}

/** The same error, starting with the file and line that caused it. */
export function located(error: unknown, file: string): InputError {
  // Node keeps the place of a syntax error in an ES module to itself, but prints it when asked to check the file.
  const checked =
    error instanceof SyntaxError ? spawnSync(process.execPath, ['--check', file], { encoding: 'utf8' }).stderr : '';
  const [, path = file, line] = placeIn(checked) ?? placeIn(String((error as Error)?.stack)) ?? [];
  const name = relative('.', path.startsWith('file:') ? fileURLToPath(path) : path);
  return new InputError(`${name}${line ? `:${line}` : ''}: ${messageOf(error)}`);
}

/** Makes `require` read TypeScript, through the project's own loader. Gives false where Node has to do that itself. */
function hookTypeScript(file: string): boolean {
  // Some versions of Node have a hook of their own there, which keeps an ES module for good.
  if (require.extensions['.ts'] && !/^load[A-Z]?TS$/.test(require.extensions['.ts'].name)) return true;
  const LOADERS = {
    'tsx/cjs/api': undefined,
    'ts-node': {
      transpileOnly: true,
      skipProject: true,
      compilerOptions: { module: 'commonjs', target: 'es2020', esModuleInterop: true },
      moduleTypes: { '**': 'cjs' },
    },
  };
  for (const [name, options] of Object.entries(LOADERS)) {
    const path = resolveFrom(file, name);
    if (!path) continue;
    require(path).register(options);
    return true;
  }
  if ((process.features as { typescript?: unknown }).typescript) return false;
  throw new Error(
    `Node ${process.versions.node} needs tsx or ts-node to read TypeScript. Install one in this project: ${INSTALL}`,
  );
}

function resolveFrom(file: string, name: string): string | undefined {
  try {
    return require.resolve(name, { paths: [dirname(file), '.'] });
  } catch {
    return undefined;
  }
}

async function importAnew(file: string): Promise<unknown> {
  try {
    return await import(`${pathToFileURL(file)}?load=${++loads}`);
  } catch (error) {
    if (isTypeScript(file) && error instanceof Error && (error instanceof SyntaxError || 'code' in error))
      error.message += `\n  Node by itself reads only some TypeScript. For all of it: ${INSTALL}`;
    throw error;
  }
}

/** The default export of a user's module, CommonJS or ES, read anew from the disk. */
export async function loadModule(file: string): Promise<unknown> {
  if (!isUtf8(readFileSync(file)))
    throw new InputError(`${relative('.', file)} is not UTF-8, which Node needs. Save it as UTF-8`);
  try {
    for (const path of filesOf(file)) delete require.cache[realpathSync(path)];
    const isRequired = isTypeScript(file) && hookTypeScript(file);
    const exported = isRequired ? require(file) : await importAnew(file);
    return exported.default?.default ?? exported.default ?? exported;
  } catch (error) {
    throw located(error, file);
  }
}
