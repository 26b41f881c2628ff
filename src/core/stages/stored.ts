import type { Answerer } from '../../protocol/types';
import type { Exchange } from '../exchange/exchange';
import type { Answer } from '../http/answer';
import { shapeFor } from '../http/stored-answer';

/** Sends a whole answer in the form that the request asks for. */
export function sendStored(exchange: Exchange, answer: Answer, by: Answerer): true {
  const { method, headers } = exchange.capture;
  return exchange.send(shapeFor(method, headers, exchange.mocking.rest?.complete(answer) ?? answer), by);
}
