import { relative } from 'node:path';
import { InputError, messageOf } from '../../../protocol/validate';
import type { DataDocument } from './data-document';
import { JsonDocument } from './json-document';
import { jsonc } from './json-text';
import { readTextFile } from './text-file';
import type * as Yaml from './yaml-document';

/** Puts spaces for comments and trailing commas, so that all else keeps its line. */
function asStrictJson(text: string): string {
  const { createScanner } = jsonc();
  const scanner = createScanner(text);
  const parts: string[] = [];
  let lastToken = -1;
  while (scanner.getPosition() < text.length) {
    scanner.scan();
    const token = text.slice(scanner.getTokenOffset(), scanner.getPosition());
    const isComment = token.startsWith('//') || (token.startsWith('/*') && token.endsWith('*/'));
    if (/^[\]}]$/.test(token) && parts[lastToken] === ',') parts[lastToken] = ' ';
    parts.push(isComment ? token.replace(/./g, ' ') : token);
    if (!isComment && token.trim()) lastToken = parts.length - 1;
  }
  return parts.join('');
}

export function parseData(text: string, name: string): DataDocument {
  if (/\.ya?ml$/i.test(name) || (!/\.json[c5]?$/i.test(name) && !/^\s*[{[/]/.test(text))) {
    const { YamlDocument }: typeof Yaml = require('./yaml-document');
    return new YamlDocument(text, name);
  }
  try {
    return new JsonDocument(text, name);
  } catch {
    const strict = asStrictJson(text);
    if (strict.trim() === '') throw new InputError(`${name} is empty`);
    return new JsonDocument(strict, name);
  }
}

/** Reads a file that a person writes: YAML, or JSON that may have comments and trailing commas. */
export function readDataFile(file: string): DataDocument {
  try {
    return parseData(readTextFile(file), relative('.', file));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`Cannot read ${file}: ${messageOf(error)}`);
  }
}
