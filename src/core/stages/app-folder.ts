// Where the files of a built app are, for an app that was built to run under a base path such as /shop/.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { decodeEscapes } from '../../protocol/escapes';
import { isBelow } from '../../protocol/hosts';

const INDEX = 'index.html';

function attributeValues(html: string, tag: string, attribute: string): string[] {
  const pattern = new RegExp(`<${tag}\\s(?:[^>]*?\\s)?${attribute}\\s*=\\s*(?:"([^"]*)"|'([^']*)'|([^\\s>]+))`, 'gi');
  return [...html.matchAll(pattern)].map(([, double, single, bare]) => double ?? single ?? bare ?? '');
}

/** `/a/b/c` gives `/a/b`, `/a` and the empty path. */
const foldersOf = (path: string): string[] =>
  [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index)).reverse();

/** The path under which a folder's index.html expects the folder: by its `<base>`, or else by where its scripts are. */
function basePathOf(folder: string): string | undefined {
  if (!existsSync(join(folder, INDEX))) return undefined;
  const html = readFileSync(join(folder, INDEX), 'utf8').replace(/<!--.*?-->/gs, '');
  const pathOf = (href: string): string =>
    URL.canParse(href, 'http://app') ? new URL(href, 'http://app').pathname : '/';
  const [base] = attributeValues(html, 'base', 'href').map((href) => foldersOf(pathOf(href))[0]);
  const byScripts = attributeValues(html, 'script', 'src')
    .filter((source) => source.startsWith('/'))
    .map(pathOf)
    .map((path) =>
      foldersOf(path).findLast((start) => existsSync(join(folder, decodeEscapes(path.slice(start.length))))),
    );
  return base || (byScripts.find((start) => start !== undefined) ?? '');
}

/** The paths in the folder that may answer a URL's path, best first. A page that has no file gets its app's index.html. */
export function* pathsFor(root: string, path: string, isPage: boolean): Generator<string> {
  yield path;
  const base = basePathOf(root);
  if (base && isBelow(base, path) && path.length > base.length + 1) yield path.slice(base.length);
  if (!isPage) return;
  for (const folder of foldersOf(`${path.replace(/\/$/, '')}/`).slice(0, -1)) {
    const name = decodeEscapes(folder);
    const own = /(^|[\\/])\./.test(name) ? undefined : basePathOf(join(root, name));
    if (own === folder || (own !== undefined && base === undefined)) yield `${folder}/${INDEX}`;
  }
  yield `/${INDEX}`;
}

function indexesBelow(folder: string, depth: number): string[] {
  if (existsSync(join(folder, INDEX))) return [folder];
  if (depth === 0 || !existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name))
    .flatMap(({ name }) => indexesBelow(join(folder, name), depth - 1));
}

/** Why a folder gave no page. */
export function lackOfIndex(root: string): string {
  const shown = (folder: string): string => relative('.', folder) || '.';
  const found = indexesBelow(root, 3).slice(0, 3).map(shown);
  const advice =
    found.length > 0 ? `There is one in ${found.join(' and in ')}: make that the app option` : 'Build the app first';
  return `There is no ${INDEX} in ${shown(root)}. ${advice}`;
}
