import { preflightAnswer } from '../http/cors';
import type { Mock } from '../state/rules';
import type { Stage } from './stage';

const isForPreflight = ({ matcher }: Mock): boolean => matcher.method === 'OPTIONS';

/** Preflights are the browser's business, so they are not captured, unless a mock asks for OPTIONS by name. */
export const answerPreflight: Stage = (exchange, engine) => {
  const { capture, scope } = exchange;
  if (capture.method !== 'OPTIONS' || !capture.headers['access-control-request-method']) return false;
  if (!exchange.corsOrigin) return false;
  if ([scope, engine.defaults].some(({ rules }) => rules.mocks.find(capture, Infinity, isForPreflight))) return false;
  return exchange.send(preflightAnswer(capture.headers), 'mock');
};
