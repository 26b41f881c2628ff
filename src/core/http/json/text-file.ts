import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { InputError } from '../../../protocol/validate';

/** Reads a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending. */
export function readTextFile(file: string): string {
  const bytes = readFileSync(file);
  const [first, second] = bytes;
  let encoding = 'utf-8';
  // Without a mark, UTF-16 shows by the zero byte of its first character, which in JSON is ASCII.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) encoding = 'utf-16le';
  else if ((first === 0xfe && second === 0xff) || (first === 0 && second)) encoding = 'utf-16be';
  else if (!isUtf8(bytes)) {
    const line = bytes.toString().split('\ufffd', 1).join('').split('\n').length;
    throw new InputError(`${file}:${line}: this is not UTF-8 or UTF-16 text. Save the file as UTF-8`);
  }
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}
