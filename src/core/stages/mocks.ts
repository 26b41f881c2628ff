import type { Engine } from '../engine/engine';
import { controlReplySource } from '../engine/reply-source';
import type { Exchange } from '../exchange/exchange';
import { type PreparedReply, prepareReply } from '../state/prepare-reply';
import { type Mock, replyAt, streamOf } from '../state/rules';
import { callFunction, chooseRule } from './choose-rule';
import { wait } from './delay';
import { sendFault, sendStream, sendThrottled } from './slow-replies';
import { andThen, type Stage } from './stage';

function deliver(exchange: Exchange, reply: PreparedReply): boolean | Promise<boolean> {
  if (reply.passThrough) {
    exchange.mocking.passedThrough = true;
    return false;
  }
  exchange.capture.body.requireWithinLimits();
  if (reply.fault) return sendFault(exchange, reply.fault, reply.answer);
  if (reply.throttle) return sendThrottled(exchange, reply.answer, reply.throttle);
  return exchange.send(reply.answer, 'mock');
}

async function deliverLater(exchange: Exchange, engine: Engine, mock: Mock, declared: PreparedReply): Promise<boolean> {
  const { capture, scope } = exchange;
  let reply = declared;
  if (reply.call !== undefined) {
    capture.body.requireWithinLimits();
    const { response = {} } = await callFunction(exchange, mock, { request: capture.toWire(), reply: reply.call });
    reply = prepareReply(response, controlReplySource(engine));
    scope.log.weigh(capture, reply.answer.body.length);
  }
  await wait(exchange, reply.delay);
  return exchange.gone || deliver(exchange, reply);
}

function answerWith(exchange: Exchange, engine: Engine, mock: Mock): boolean | Promise<boolean> {
  const { rules } = exchange.scope;
  const reply = replyAt(mock, rules.usesOf(mock));
  // Another request may have used the mock up while a match function ran.
  if (!reply && mock.replies.length > 0) return answerFromMocks(exchange, engine);
  rules.countUse(mock);
  exchange.capture.matcher = mock.matcher;
  if (!reply) return sendStream(exchange, streamOf(mock));
  return reply.call === undefined && !reply.delay
    ? deliver(exchange, reply)
    : deliverLater(exchange, engine, mock, reply);
}

export const answerFromMocks: Stage = (exchange, engine) => {
  if (!exchange.mocking.applies) return false;
  const chosen = chooseRule(exchange, engine.defaults.rules, 'mocks', exchange.scope.rules.hasRepliesLeft);
  return andThen(chosen, (mock) => (mock ? answerWith(exchange, engine, mock) : false));
};
