import v = require('valibot');

import { matchListSchema } from '../../protocol/control-schemas';
import { fields, wholeNumber } from '../../protocol/validate';
import type { WireVerdict } from '../../protocol/wire';
import { indent, isAsset, summaryOf } from '../explain/summary';
import { Matcher } from '../match/matcher';
import type { Capture } from '../state/capture';
import { describeRule, type Mock } from '../state/rules';
import { requireComplete } from './query';
import type { Call } from './route';

/** What `verify()` fails on. */
export function verdict({ scope, engine, input }: Call): WireVerdict {
  const mark = fields({ since: wholeNumber(0), lastRule: wholeNumber(0) });
  const { ignore = [], from } = input(fields({ ignore: v.optional(matchListSchema), from: v.optional(mark) }));
  const { since = 0, lastRule = 0 } = from ?? {};
  const ignored = ignore.map((match) => new Matcher(match));
  const isApi = ({ url, thirdParty }: Capture): boolean =>
    !thirdParty && engine.upstreams.list.some((one) => one.claim(url) > 0);
  const isMiss = (capture: Capture): boolean =>
    (capture.answeredBy === 'miss' || capture.answeredBy === 'refused') &&
    !capture.background &&
    (isApi(capture) || !isAsset(capture)) &&
    !ignored.some((matcher) => matcher.test(capture));
  const captures = scope.log.since(since);
  const waiting = captures.filter(({ answeredBy }) => answeredBy === undefined);
  const isIgnored = (mock: Mock): boolean =>
    ignored.some((matcher) => String(matcher) === String(mock.matchCall?.label ?? mock.matcher));
  const unsent = scope.rules.mocks
    .all()
    .filter((mock) => mock.everUsed && mock.socket?.unsent && !isIgnored(mock))
    .map((mock) => `${describeRule(mock)}: ${mock.socket?.unsent} of its messages came after the page had left`);
  const isUnused = (mock: Mock): boolean =>
    !mock.everUsed &&
    mock.id > lastRule &&
    !isIgnored(mock) &&
    // A request that is still held or delayed has not had its turn at the mocks.
    !waiting.some((capture) => mock.matcher.test(capture));
  requireComplete(scope.log, since);
  const problems = [...scope.backends.problems];
  // Who counts from a mark never resets, and would be told of these for good.
  if (from) scope.backends.problems.clear();
  return {
    misses: captures.filter(isMiss).map((capture) => capture.toWire()),
    unused: scope.recentMocks.filter(isUnused).map(describeRule).concat(unsent),
    problems,
    findings: captures
      .filter((capture) => engine.findingsOf(capture).length > 0 && !ignored.some((matcher) => matcher.test(capture)))
      .map((capture) => ({
        ...capture.toWire(),
        explanation: [summaryOf(capture), ...indent(engine.findingsOf(capture))].join('\n'),
      })),
    misfits: [...scope.backends.misfits]
      .filter(([, capture]) => capture.id > since && !ignored.some((matcher) => matcher.test(capture)))
      .map(([explanation, capture]) => ({ ...capture.toWire(), explanation })),
  };
}
