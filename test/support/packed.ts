import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './clean-up';
import { ROOT, start } from './processes';

async function npm(cwd, ...args) {
  const { code, output } = await start('npm', [...args, '--ignore-scripts'], { cwd }).ended;
  if (code !== 0) throw new Error(`npm ${args.join(' ')} failed:\n${output}`);
}

/** Installs flowmock from its tarball beside the packages in `folder`. */
export async function installPacked(folder) {
  const packed = tempFolder();
  await npm(ROOT, 'pack', '--pack-destination', packed);
  await npm(
    folder,
    'install',
    '--no-save',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    join(packed, readdirSync(packed)[0]),
  );
}
