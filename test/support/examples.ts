import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

/** Its examples need a project of their own, and run in test/angular-cli. */
export const ANGULAR_PAGE = 'docs/angular-cli.md';

/** Its examples run in test/bindings. */
export const RUNNERS_PAGE = 'docs/runners.md';

/** A page's code blocks. A whole file has its name after the language, or in a comment on its first line. */
export function blocksIn(page) {
  const blocks = readFileSync(page, 'utf8').matchAll(/^```(\w+) ?(\S*)\n(?:\/\/ (\S+)\n)?(.*?)^```/gms);
  return [...blocks].map(([, language, label, name = label, code]) => ({ page, language, name, code }));
}

export function examplesIn(...pages) {
  const files = pages.flatMap(blocksIn).filter(({ name }) => name.includes('.'));
  return Object.fromEntries(files.map(({ name, code }) => [name, code]));
}
