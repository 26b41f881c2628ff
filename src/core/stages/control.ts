import { CONTROL_PATH } from '../../protocol/wire';
import type * as Router from '../control/router';
import type { Exchange } from '../exchange/exchange';
import { type Answer, textAnswer } from '../http/answer';
import { withoutQuery } from '../http/paths';
import type { Stage } from './stage';

const PREFIX = CONTROL_PATH.slice(0, -1);

let router: typeof Router | undefined;

/** Writes past the exchange, so that control traffic gets no CORS headers and is never captured. */
export function sendControl({ req, res }: Exchange, { status, headers, body }: Answer): true {
  res.writeHead(status, headers).end(body);
  req.resume();
  return true;
}

export const answerControl: Stage = (exchange, engine) => {
  // A mounted middleware answers below its mount path too.
  const url = exchange.req.url?.startsWith(PREFIX) ? exchange.req.url : exchange.route.url;
  if (!url.startsWith(PREFIX)) return false;
  const path = withoutQuery(url);
  if (path === PREFIX) return sendControl(exchange, textAnswer(302, 'Moved', { location: `.${CONTROL_PATH}` }));
  if (!path.startsWith(CONTROL_PATH)) return false;
  router ??= require('../control/router') as typeof Router;
  const { req, res, capture: request, scope, route } = exchange;
  return router
    .callRoute({ req, res, request, scope }, route, engine, path.slice(CONTROL_PATH.length))
    .then((answer) => !answer || sendControl(exchange, answer));
};
