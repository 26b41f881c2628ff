import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Pem } from './options';
import { InputError } from './validate';

export const PEM_KINDS = 'must be PEM text, a Buffer or the path of a file';

const isPath = (pem: Pem): pem is string => typeof pem === 'string' && !pem.includes('-----BEGIN ');

export function isPem(value: unknown): value is Pem {
  return (typeof value === 'string' || value instanceof Uint8Array) && value.length > 0;
}

/** Makes a path absolute, and leaves the content itself as it is. */
export function placePem(pem: Pem, folder: string): Pem {
  return isPath(pem) ? resolve(folder, pem) : pem;
}

/** The text of the option called `name`. */
export function readPem(pem: Pem, name: string): string {
  if (!isPath(pem)) return Buffer.from(pem).toString();
  try {
    return readFileSync(pem, 'utf8');
  } catch (error) {
    // What was taken for a path may be a key that has lost its first line.
    const shown = /\n|[\w+/]{120}/.test(pem) ? 'it' : pem;
    throw new InputError(
      `${name} ${PEM_KINDS}, but ${shown} cannot be read (${(error as NodeJS.ErrnoException).code})`,
    );
  }
}
