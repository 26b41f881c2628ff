import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Outcome } from './spec-life';

const NAME_LENGTH = 60;

/** Writes `<title>.txt` and `<title>.har`. The hash keeps apart titles that differ only in what a name cannot hold. */
export function writeTraffic(folder: string, title: string, { traffic, har }: Outcome): string {
  const words = [...title.replace(/[^\p{L}\p{N}]+/gu, '-').replace(/^-|-$/g, '')].slice(0, NAME_LENGTH).join('');
  const path = join(folder, `${words}-${createHash('sha1').update(title).digest('hex').slice(0, 6)}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${path}.txt`, `${title}\n\n${traffic}\n`);
  if (har) writeFileSync(`${path}.har`, har);
  return `${path}.${har ? 'har' : 'txt'}`;
}
