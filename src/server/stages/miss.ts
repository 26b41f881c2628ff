import { textAnswer } from '../answer';
import type { Exchange } from '../exchange';
import type * as Explain from '../explain/explain-miss';
import type { Stage } from './stage';

export function sendMiss(exchange: Exchange, recordings?: Explain.RecordingHints): true {
  const { explainMiss }: typeof Explain = require('../explain/explain-miss');
  const { capture, scope } = exchange;
  capture.body.requireWithinLimits();
  capture.explanation = explainMiss(exchange, recordings);
  scope.log.weigh(capture, 2 * capture.explanation.length);
  return exchange.send(textAnswer(404, capture.explanation), 'miss');
}

export const answerMiss: Stage = (exchange) => sendMiss(exchange);
