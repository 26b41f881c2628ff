import { readFileSync } from 'node:fs';

/** The code blocks of a page that are whole files: those whose first line is a comment with a file name. */
export function examplesIn(page) {
  const blocks = readFileSync(page, 'utf8').matchAll(/^```\w+\n\/\/ ([\w./-]+\.\w+)\n(.*?)^```/gms);
  return Object.fromEntries([...blocks].map(([, name, code]) => [name, code]));
}
