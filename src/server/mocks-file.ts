import { dirname, relative, resolve } from 'node:path';
import type { Engine } from '../core/engine/engine';
import { addRuleLists } from '../core/engine/rule-lists';
import type { DataDocument } from '../core/http/json/data-document';
import { readDataFile } from '../core/http/json/data-file';
import type { JsonPath } from '../core/http/json/json-text';
import { RuleBook } from '../core/state/rule-book';
import { mocksFileSchema } from '../protocol/schemas';
import { validate } from '../protocol/validate';

/** Reads `[{ request, response }]`, or `{ mocks, delays, presets }`. `onFile` hears of each file that a reply names. */
export function readMocksFile(engine: Engine, book: RuleBook, file: string, onFile: (file: string) => void): void {
  const document = readDataFile(file);
  for (const warning of document.vet()) engine.warn(warning);
  const written = document.locating(() =>
    validate(mocksFileSchema, document.value, 'A mocks file that is not an array'),
  );
  const findFile = (name: string): string => {
    onFile(resolve(dirname(file), name));
    return resolve(dirname(file), name);
  };
  const source = { document, findFile, placeOf: lazyPlaces(file) };
  const isList = Array.isArray(written);
  const { presets = {}, ...own } = isList ? { mocks: written, delays: [] } : written;
  addRuleLists(engine, book, own, { ...source, path: isList ? [] : ['mocks'] });
  for (const [name, lists] of Object.entries(presets)) {
    const preset = new RuleBook(engine.limits);
    addRuleLists(engine, preset, lists, { ...source, path: ['presets', name, 'mocks'] });
    book.presets.set(name, preset);
  }
}

/** Gives places that are worked out when they are printed. The file is read again then, rather than kept in memory. */
function lazyPlaces(file: string): (path: JsonPath) => { toString(): string } {
  let document: DataDocument | undefined;
  class Place {
    constructor(private readonly path: JsonPath) {}

    toString(): string {
      try {
        document ??= readDataFile(file);
        return document.placeOf(this.path);
      } catch {
        // It is being edited.
        return relative('.', file);
      }
    }
  }
  return (path) => new Place(path);
}
