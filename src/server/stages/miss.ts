import { textAnswer } from '../answer';
import type { Exchange } from '../exchange';
import { explainMiss, type RecordingHints } from '../explain/explain-miss';
import type { Stage } from './stage';

export function sendMiss(exchange: Exchange, recordings?: RecordingHints): true {
  const { capture, scope } = exchange;
  capture.body.requireWithinLimits();
  capture.explanation = explainMiss(exchange, recordings);
  scope.log.weigh(capture, 2 * capture.explanation.length);
  return exchange.send(textAnswer(404, capture.explanation), 'miss');
}

export const answerMiss: Stage = (exchange) => sendMiss(exchange);
