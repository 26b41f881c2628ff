import { CONTROL_PATH } from '../../protocol/wire';
import type * as Router from '../control/router';
import type { Exchange } from '../exchange/exchange';
import { type Answer, textAnswer } from '../http/answer';
import type { Stage } from './stage';

const PREFIX = CONTROL_PATH.slice(0, -1);

let router: typeof Router | undefined;

/** Writes past the exchange, so that control traffic gets no CORS headers and is never captured. */
export function sendControl({ req, res }: Exchange, { status, headers, body }: Answer): true {
  res.writeHead(status, headers).end(body);
  req.resume();
  return true;
}

export const answerControl: Stage = (exchange) => {
  // A mounted middleware answers below its mount path too.
  const url = exchange.req.url?.startsWith(PREFIX) ? exchange.req.url : exchange.url;
  if (!url.startsWith(PREFIX)) return false;
  const path = url.replace(/\?.*/s, '');
  if (path === PREFIX) return sendControl(exchange, textAnswer(302, 'Moved', { location: `.${CONTROL_PATH}` }));
  if (!path.startsWith(CONTROL_PATH)) return false;
  router ??= require('../control/router') as typeof Router;
  return router
    .callRoute(exchange, path.slice(CONTROL_PATH.length))
    .then((answer) => !answer || sendControl(exchange, answer));
};
