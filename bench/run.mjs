// `npm run bench` runs all parts, and `npm run bench -- helpers` one. It needs Linux, for /proc.
import { cpus } from 'node:os';
import { helpers } from './helpers.mjs';
import { memory } from './memory.mjs';
import { many, mocks } from './mocks.mjs';
import { openapi } from './openapi.mjs';
import { recordings } from './recordings.mjs';
import { waiting } from './waiting.mjs';

const PARTS = { mocks, many, helpers, waiting, recordings, openapi, memory };
const named = process.argv.slice(2);

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`);
for (const name of named.length > 0 ? named : Object.keys(PARTS)) {
  if (!PARTS[name]) throw new Error(`There is no part ${name}. Known: ${Object.keys(PARTS).join(', ')}`);
  await PARTS[name]();
}
