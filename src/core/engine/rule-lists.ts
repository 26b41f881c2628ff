import { InputError } from '../../protocol/validate';
import type { WireMock, WireRuleLists } from '../../protocol/wire';
import type { DataDocument } from '../http/json/data-document';
import type { JsonPath } from '../http/json/json-text';
import { prepareReplies, type ReplySource } from '../state/prepare-reply';
import type { RuleBook } from '../state/rule-book';
import { createRule, type Rule } from '../state/rules';
import type { Engine } from './engine';

export interface ListSource extends Pick<ReplySource, 'findFile'> {
  document: DataDocument;
  /** Leads to the list of mocks. */
  path: JsonPath;
  placeOf?(path: JsonPath): Rule['source'];
}

/** Adds mocks and delays that were written as data. */
export function addRuleLists(
  engine: Engine,
  book: RuleBook,
  { mocks, delays }: WireRuleLists,
  source: ListSource,
): void {
  const { document, findFile } = source;
  mocks.forEach(({ request, response }, index) => {
    const path = [...source.path, index];
    document.locating(() => {
      const replies = engine.vet(
        request,
        prepareReplies(response, { document, path: [...path, 'response'], findFile, noStore: engine.noStore }),
      );
      if (replies.some(({ call }) => call !== undefined)) throw new InputError('call cannot be used in a file');
      const { id, matcher } = createRule(mocks[index] as WireMock);
      book.add('mocks', { id, matcher, replies, source: source.placeOf?.(path), everUsed: false });
    }, path);
  });
  for (const delay of delays) book.add('delays', { ...createRule(delay), delay: delay.delay });
}
