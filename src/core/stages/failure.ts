import { InputError, messageOf } from '../../protocol/validate';
import type { Exchange } from '../exchange/exchange';
import { textAnswer } from '../http/answer';

/** Takes the place of a stage that has thrown. */
export function answerFailure(exchange: Exchange, error: unknown): void {
  const status = error instanceof InputError ? error.status : 500;
  exchange.capture.explanation = messageOf(error);
  if (exchange.res.headersSent) exchange.res.destroy();
  else exchange.send(textAnswer(status, messageOf(error)), status < 500 ? 'refused' : 'error');
}
