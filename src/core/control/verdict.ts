import v = require('valibot');

import { matchListSchema } from '../../protocol/schemas';
import { fields } from '../../protocol/validate';
import type { WireVerdict } from '../../protocol/wire';
import { isAsset } from '../explain/summary';
import { Matcher } from '../match/matcher';
import type { Capture } from '../state/capture';
import { describeRule, type Mock } from '../state/rules';
import { requireComplete } from './query';
import type { Call } from './route';

/** What `verify()` fails on. */
export function verdict({ scope, engine, input }: Call): WireVerdict {
  const { ignore = [] } = input(fields({ ignore: v.optional(matchListSchema) }));
  const ignored = ignore.map((match) => new Matcher(match));
  const isApi = ({ url, thirdParty }: Capture): boolean =>
    !thirdParty && engine.upstreams.list.some((one) => one.claim(url) > 0);
  const isMiss = (capture: Capture): boolean =>
    (capture.answeredBy === 'miss' || capture.answeredBy === 'refused') &&
    !capture.background &&
    (isApi(capture) || !isAsset(capture)) &&
    !ignored.some((matcher) => matcher.test(capture));
  const captures = scope.log.since();
  const waiting = captures.filter(({ answeredBy }) => answeredBy === undefined);
  const isUnused = (mock: Mock): boolean =>
    !mock.everUsed &&
    !ignored.some((matcher) => String(matcher) === String(mock.matchCall?.label ?? mock.matcher)) &&
    // A request that is still held or delayed has not had its turn at the mocks.
    !waiting.some((capture) => mock.matcher.test(capture));
  requireComplete(scope.log);
  return {
    misses: captures.filter(isMiss).map((capture) => capture.toWire()),
    unused: scope.recentMocks.filter(isUnused).map(describeRule),
    problems: [...scope.backends.problems],
    misfits: [...scope.backends.misfits.values()]
      .filter((capture) => !ignored.some((matcher) => matcher.test(capture)))
      .map((capture) => capture.toWire()),
  };
}
