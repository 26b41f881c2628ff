import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import { shapeFor } from '../http/stored-answer';
import type { Capture } from '../state/capture';
import { type PreparedReply, prepareReply } from '../state/prepare-reply';
import { type Mock, replyAt, streamOf } from '../state/rules';
import { callFunction, chooseRule } from './choose-rule';
import { wait } from './delay';
import { controlReplySource, passMocked, sendFault, sendStream, sendThrottled } from './loaded-late';
import type * as Sockets from './sockets/scripted';
import { andThen, type Stage } from './stage';
import { sendStored } from './stored';

export const succeeds = ({ passThrough, fault, answer }: PreparedReply): boolean =>
  !passThrough && !fault && answer.status < 400;

export function deliver(exchange: Exchange, reply: PreparedReply): boolean | Promise<boolean> {
  const { method, headers, body } = exchange.capture;
  if (reply.passThrough) {
    exchange.mocking.passedThrough = true;
    return false;
  }
  body.requireWithinLimits();
  if (reply.unchecked || reply.fault) exchange.capture.unchecked = true;
  if (reply.fault) return sendFault(exchange, reply.fault, reply.answer);
  if (reply.throttle && method !== 'HEAD')
    return sendThrottled(exchange, shapeFor(method, headers, reply.answer), reply.throttle);
  return sendStored(exchange, reply.answer, 'mock');
}

/** The reply itself, where it was declared as a function. */
export async function resolveReply(
  exchange: Exchange,
  engine: Engine,
  mock: Mock,
  declared: PreparedReply,
  request: Capture,
): Promise<PreparedReply> {
  if (declared.call === undefined) return declared.example ? engine.vetFor(request, declared) : declared;
  request.body.requireWithinLimits();
  let reply = declared;
  await callFunction(exchange, mock, { request: request.toWire(mock.matcher), reply: declared.call }, (response) => {
    reply = engine.vetFor(request, prepareReply(response, controlReplySource(engine)));
  });
  exchange.scope.log.weigh(exchange.capture, reply.answer.body.length);
  return reply;
}

async function deliverLater(exchange: Exchange, engine: Engine, mock: Mock, declared: PreparedReply): Promise<boolean> {
  const reply = await resolveReply(exchange, engine, mock, declared, exchange.capture);
  await wait(exchange, reply.delay);
  if (succeeds(reply)) passMocked(exchange, engine, exchange.capture);
  return exchange.gone || deliver(exchange, reply);
}

function answerWith(exchange: Exchange, engine: Engine, mock: Mock, counts = true): boolean | Promise<boolean> {
  const { rules } = exchange.scope;
  const reply = replyAt(mock, rules.usesOf(mock));
  // Another request may have used the mock up while a match function ran.
  if (!reply && mock.replies.length > 0) return answerFromMocks(exchange, engine);
  if (counts) rules.countUse(mock);
  mock.everUsed = true;
  exchange.capture.matcher = mock.matcher;
  if (mock.socket)
    return (require('./sockets/scripted') as typeof Sockets).acceptForMock(exchange, engine.limits, mock, mock.socket);
  if (!reply) return sendStream(exchange, streamOf(mock));
  if (reply.call !== undefined || reply.delay || reply.example) return deliverLater(exchange, engine, mock, reply);
  if (exchange.capture.method !== 'GET' && succeeds(reply)) passMocked(exchange, engine, exchange.capture);
  return deliver(exchange, reply);
}

/** A HEAD gets the head of what a GET would get, and leaves that reply for the GET. */
function answerHead(exchange: Exchange, engine: Engine): boolean | Promise<boolean> {
  const isUsable = (mock: Mock): boolean =>
    mock.matcher.method === 'GET' && !mock.isLiteral && exchange.scope.rules.answersHttp(mock);
  const chosen = chooseRule(
    exchange,
    engine.defaults.rules,
    'mocks',
    isUsable,
    exchange.capture.asIf({ method: 'GET' }),
  );
  return andThen(chosen, (mock) => (mock ? answerWith(exchange, engine, mock, false) : false));
}

export const answerFromMocks: Stage = (exchange, engine) => {
  if (!exchange.mocking.applies || exchange.mocking.rest) return false;
  const { hasRepliesLeft, answersHttp } = exchange.scope.rules;
  const chosen = chooseRule(
    exchange,
    engine.defaults.rules,
    'mocks',
    exchange.arrival.upgrade ? hasRepliesLeft : answersHttp,
  );
  return andThen(chosen, (mock) =>
    mock ? answerWith(exchange, engine, mock) : exchange.capture.method === 'HEAD' && answerHead(exchange, engine),
  );
};
