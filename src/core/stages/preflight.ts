import { preflightAnswer } from '../http/cors';
import { RequestView } from '../http/request-view';
import type { RuleBook } from '../state/rule-book';
import type { Mock } from '../state/rules';
import type { Stage } from './stage';

const isForPreflight = ({ matcher }: Mock): boolean => matcher.method === 'OPTIONS';

/** True if a mock may answer the request that a preflight announces, whose headers and body are not known yet. */
function mayBeMocked({ headers, url, origin, thirdParty }: RequestView, books: RuleBook[]): boolean {
  const announced = Object.assign(new RequestView(String(headers['access-control-request-method']), url, {}, origin), {
    thirdParty,
  });
  const fits = ({ matcher }: Mock): boolean =>
    matcher.differences(announced).every(({ field }) => !/^(method|origin|path|url|query)/.test(field));
  return books.some(({ mocks }) => mocks.all().some(fits));
}

/** Preflights are the browser's business, so they are not captured, unless a mock asks for OPTIONS by name. */
export const answerPreflight: Stage = (exchange, engine) => {
  const { capture, scope } = exchange;
  if (capture.method !== 'OPTIONS' || !capture.headers['access-control-request-method']) return false;
  if (!exchange.corsOrigin) return false;
  if ([scope, engine.defaults].some(({ rules }) => rules.mocks.find(capture, Infinity, isForPreflight))) return false;
  if (exchange.route.host === 'pass' && !mayBeMocked(capture, [scope.rules, engine.defaults.rules])) return false;
  return exchange.send(preflightAnswer(capture.headers), 'mock');
};
