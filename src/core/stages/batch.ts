// Answers each operation of a GraphQL batch from its own mock, and leaves the others to the later stages.
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import type { Answer } from '../http/answer';
import { joinAnswers, joinItems, operationsOf, splitAnswer, withBody } from '../http/graphql-batch';
import type { Capture } from '../state/capture';
import type { PreparedReply } from '../state/prepare-reply';
import { type Mock, replyAt } from '../state/rules';
import { passMocked } from './asked';
import { chooseRule } from './choose-rule';
import { wait } from './delay';
import { deliver, resolveReply, succeeds } from './mocks';
import type { Stage } from './stage';

/** A mock whose reply is an array was written for the batch as a whole. */
const isForOperation = ({ matcher, replies }: Mock): boolean =>
  matcher.namesOperation && !replies.some(({ answer }) => answer.body.toString('latin1', 0, 1) === '[');

/** True if the newest mock that has a say is one for a single operation. */
function goesByOperation({ scope, capture }: Exchange, { defaults }: Engine, operations: Capture[]): boolean {
  const { answersHttp: hasRepliesLeft } = scope.rules;
  for (const { mocks } of [scope.rules, defaults.rules]) {
    const whole = mocks.find(
      capture,
      Infinity,
      (mock) => hasRepliesLeft(mock) && !isForOperation(mock) && !mock.matchCall,
    );
    const isNewer = (mock: Mock): boolean => mock.id > (whole?.id ?? 0) && hasRepliesLeft(mock) && isForOperation(mock);
    if (operations.some((operation) => mocks.find(operation, Infinity, isNewer))) return true;
    if (whole) return false;
  }
  return false;
}

async function replyFor(exchange: Exchange, engine: Engine, operation: Capture): Promise<PreparedReply | undefined> {
  const { rules } = exchange.scope;
  const mock = await chooseRule(exchange, engine.defaults.rules, 'mocks', rules.answersHttp, operation);
  const declared = mock && replyAt(mock, rules.usesOf(mock));
  if (!mock || !declared) return undefined;
  rules.countUse(mock);
  const reply = await resolveReply(exchange, engine, mock, declared, operation);
  await wait(exchange, reply.delay);
  if (succeeds(reply)) passMocked(exchange, engine, operation);
  if (reply.passThrough) exchange.mocking.passedThrough = true;
  return reply.passThrough ? undefined : reply;
}

async function answerEach(exchange: Exchange, engine: Engine, operations: Capture[]): Promise<boolean> {
  const replies = await Promise.all(operations.map((operation) => replyFor(exchange, engine, operation)));
  const given = replies.filter((reply) => reply !== undefined);
  const open = operations.filter((_operation, index) => !replies[index]);
  const failure = given.find(({ fault, answer }) => fault || answer.status >= 300);
  if (exchange.gone || failure) return exchange.gone || deliver(exchange, failure as PreparedReply);
  if (open.length === 0) {
    return deliver(exchange, {
      answer: joinAnswers(given.map(({ answer }) => answer)),
      throttle: given.find(({ throttle }) => throttle)?.throttle,
    });
  }
  exchange.mocking.rest = {
    request: withBody(exchange.capture, joinItems(open.map(({ body }) => body.bytes))),
    complete(answer) {
      const parts = splitAnswer(answer, open.length);
      return parts ? joinAnswers(replies.map((reply) => reply?.answer ?? (parts.shift() as Answer))) : answer;
    },
  };
  return false;
}

export const answerBatch: Stage = (exchange, engine) => {
  const { capture, mocking } = exchange;
  const operations = mocking.applies ? operationsOf(capture)?.map(({ body }) => capture.asIf({ body })) : undefined;
  return (
    operations !== undefined &&
    goesByOperation(exchange, engine, operations) &&
    answerEach(exchange, engine, operations)
  );
};
