import { redactUrl } from '../../protocol/secrets';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import type * as Explain from '../explain/explain-miss';
import { createAnswer, textAnswer } from '../http/answer';
import type { RecordingMiss } from '../recordings/recording-store';
import { wantsPage } from './app';
import type * as AppFolder from './app-folder';
import type { Stage } from './stage';

function sendExplanation(exchange: Exchange, explanation: string, answer = textAnswer(404, explanation)): true {
  const { capture, scope } = exchange;
  capture.explanation = explanation;
  scope.log.weigh(capture, 2 * explanation.length);
  return exchange.send(answer, 'miss');
}

export function sendMiss(exchange: Exchange, engine: Engine, recordings?: RecordingMiss): true {
  const { explainMiss }: typeof Explain = require('../explain/explain-miss');
  const { capture, mocking, scope, route } = exchange;
  const request = mocking.rest?.request ?? capture;
  const { upstreams, scopes, defaults } = engine;
  request.body.requireWithinLimits();
  const upstream = route.host === 'own' && (upstreams.app || engine.mounted) ? upstreams.find(route, scope) : undefined;
  const devServerMayAnswer =
    upstream !== undefined && !upstream.target && upstreams.modeFor(route, scope, upstream) === 'mock';
  const explanation = explainMiss({
    request,
    mocking,
    scope,
    scopes: scopes.all,
    defaults: defaults.rules,
    recordings,
    devServerMayAnswer,
    isDocumented: engine.contracts?.has(request) ?? false,
  });
  if (!recordings?.text) return sendExplanation(exchange, explanation);
  const own = createAnswer(404, { 'content-type': 'text/plain' }, Buffer.from(recordings.text));
  return sendExplanation(exchange, `${explanation}\n  ${redactUrl(recordings.text)}`, own);
}

export const answerMiss: Stage = (exchange, engine) => {
  const { options, upstreams } = engine;
  const { route, capture, scope } = exchange;
  const isAppPage = route.host === 'own' && wantsPage(capture) && !upstreams.find(route, scope);
  if (!options.app || upstreams.app || !isAppPage) return sendMiss(exchange, engine);
  const { lackOfIndex }: typeof AppFolder = require('./app-folder');
  return sendExplanation(exchange, `The app has no page for ${capture}\n  ${lackOfIndex(options.app)}`);
};
