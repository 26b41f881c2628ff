import { dirname, relative, resolve } from 'node:path';

import v = require('valibot');

import type { Engine } from '../core/engine/engine';
import { JsonDocument } from '../core/http/json/json-document';
import type { JsonPath } from '../core/http/json/json-text';
import { prepareReplies } from '../core/state/prepare-reply';
import { createRule } from '../core/state/rules';
import { Scope } from '../core/state/scope';
import { delayRuleSchema, mockSchema } from '../protocol/schemas';
import { fields, InputError, text, validate } from '../protocol/validate';
import type { WireDelay, WireMock } from '../protocol/wire';

export interface LoadedMocks {
  scope: Scope;
  /** The files that they were made from. */
  files: string[];
  close?(): Promise<void>;
}

const mockList = v.array(mockSchema, 'must be an array');
const fileSchema = fields({
  $schema: v.optional(text),
  mocks: v.optional(mockList, []),
  delays: v.optional(v.array(delayRuleSchema, 'must be an array'), []),
});

function listsOf({ value }: JsonDocument): { mocks: WireMock[]; delays: WireDelay[]; root: JsonPath } {
  if (Array.isArray(value)) return { mocks: validate(mockList, value, 'The file'), delays: [], root: [] };
  return { ...validate(fileSchema, value, 'A mocks file that is not an array'), root: ['mocks'] };
}

/** Reads `[{ request, response }]`, or `{ mocks, delays }`. */
export function readMocksFile(engine: Engine, file: string): LoadedMocks {
  const document = JsonDocument.read(file, relative('.', file));
  const { mocks, delays, root } = document.locating(() => listsOf(document));
  const scope = new Scope(engine.limits);
  const files = [file];
  const findFile = (name: string): string => files[files.push(resolve(dirname(file), name)) - 1] as string;
  const { noStore } = engine;
  const placeOf = document.lazyPlaces();
  mocks.forEach((mock, index) => {
    const path = [...root, index];
    document.locating(() => {
      const replies = engine.vet(
        mock.request,
        prepareReplies(mock.response, { document, path: [...path, 'response'], findFile, noStore }),
      );
      if (replies.some(({ call }) => call !== undefined)) throw new InputError('call cannot be used in a file');
      scope.rules.add('mocks', { ...createRule(mock), replies, source: placeOf(path) });
    }, path);
  });
  for (const delay of delays) scope.rules.add('delays', { ...createRule(delay), delay: delay.delay });
  return { scope, files };
}
