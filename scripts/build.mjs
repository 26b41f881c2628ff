// Compiles src/ to dist/, which is also the type check, and copies the files that browsers load.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { mocksFileJsonSchema } from './json-schema.mjs';

rmSync('dist', { recursive: true, force: true });
// By path: typescript-4.9, which checks the declarations, also has a `tsc`.
const { status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
cpSync('src/core/control/pages', 'dist/core/control/pages', { recursive: true });
writeFileSync('dist/mocks.schema.json', `${JSON.stringify(mocksFileJsonSchema())}\n`);
chmodSync('dist/cli/main.js', 0o755);
