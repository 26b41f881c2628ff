import { controlReplySource } from '../engine/reply-source';
import type { Exchange } from '../exchange/exchange';
import { type PreparedReply, prepareReply } from '../state/prepare-reply';
import { isUsedUp, type Mock, replyAt } from '../state/rules';
import { callFunction, chooseRule } from './choose-rule';
import { wait } from './delay';
import { sendFault, sendStream, sendThrottled } from './slow-replies';
import { andThen, type Stage } from './stage';

function deliver(exchange: Exchange, reply: PreparedReply): boolean | Promise<boolean> {
  if (reply.passThrough) {
    exchange.passedThrough = true;
    return false;
  }
  exchange.capture.body.requireWithinLimits();
  if (reply.fault) return sendFault(exchange, reply.fault, reply.answer);
  if (reply.throttle) return sendThrottled(exchange, reply.answer, reply.throttle);
  return exchange.send(reply.answer, 'mock');
}

async function deliverLater(exchange: Exchange, mock: Mock, declared: PreparedReply): Promise<boolean> {
  const { capture, engine, scope } = exchange;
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

function answerWith(exchange: Exchange, mock: Mock): boolean | Promise<boolean> {
  const { scope, capture } = exchange;
  const uses = scope.uses.get(mock.id) ?? 0;
  const reply = replyAt(mock, uses);
  // Another request may have used the mock up while a match function ran.
  if (!reply && mock.replies.length > 0) return answerFromMocks(exchange);
  scope.uses.set(mock.id, uses + 1);
  mock.everUsed = true;
  capture.matcher = mock.matcher;
  if (!reply) return sendStream(exchange, mock.owner.streamOf(mock));
  return reply.call === undefined && !reply.delay ? deliver(exchange, reply) : deliverLater(exchange, mock, reply);
}

export const answerFromMocks: Stage = (exchange) => {
  if (!exchange.mocksApply) return false;
  const chosen = chooseRule(exchange, 'mocks', (mock) => !isUsedUp(mock, exchange.scope));
  return andThen(chosen, (mock) => (mock ? answerWith(exchange, mock) : false));
};
