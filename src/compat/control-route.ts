import { guardControl } from '../core/control/guard';
import type { Exchange } from '../core/exchange/exchange';
import { type Answer, textAnswer } from '../core/http/answer';
import { sendControl } from '../core/stages/control';
import type { ServerOptions } from '../protocol/options';
import { InputError, messageOf } from '../protocol/validate';

/** Guards an old tool's route. Like an answer, a refusal gets no CORS headers. */
export async function asControlRoute(
  exchange: Exchange,
  options: ServerOptions,
  answer: () => Promise<Answer>,
): Promise<true> {
  try {
    guardControl(exchange.req, exchange.route, options);
    return sendControl(exchange, await answer());
  } catch (error) {
    return sendControl(exchange, textAnswer(error instanceof InputError ? error.status : 500, messageOf(error)));
  }
}
