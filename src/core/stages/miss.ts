import type { Exchange } from '../exchange/exchange';
import type * as Explain from '../explain/explain-miss';
import { textAnswer } from '../http/answer';
import { wantsPage } from './app';
import type * as AppFolder from './app-folder';
import type { Stage } from './stage';

function sendExplanation(exchange: Exchange, explain: () => string): true {
  const { capture, scope } = exchange;
  capture.body.requireWithinLimits();
  capture.explanation = explain();
  scope.log.weigh(capture, 2 * capture.explanation.length);
  return exchange.send(textAnswer(404, capture.explanation), 'miss');
}

export function sendMiss(exchange: Exchange, recordings?: Explain.RecordingHints): true {
  const { explainMiss }: typeof Explain = require('../explain/explain-miss');
  return sendExplanation(exchange, () => explainMiss(exchange, recordings));
}

export const answerMiss: Stage = (exchange) => {
  const { app } = exchange.engine.options;
  const { upstreams } = exchange.engine;
  if (!app || upstreams.app || exchange.host !== 'own' || !wantsPage(exchange) || upstreams.find(exchange))
    return sendMiss(exchange);
  const { lackOfIndex }: typeof AppFolder = require('./app-folder');
  return sendExplanation(exchange, () => `The app has no page for ${exchange.capture}\n  ${lackOfIndex(app)}`);
};
