import { InputError, messageOf } from '../../protocol/validate';
import { CONTROL_PATH } from '../../protocol/wire';
import type { Answer } from '../answer';
import type { Exchange } from '../exchange';
import type { Stage } from '../stages/stage';
import { guardControl } from './guard';
import { publicPage } from './public-pages';
import { requestRoutes } from './request-routes';
import { json, readCall } from './route';
import { ruleRoutes } from './rule-routes';
import { scopeRoutes } from './scope-routes';

const ROUTES = new Map(Object.entries({ ...ruleRoutes, ...requestRoutes, ...scopeRoutes }));

async function route(exchange: Exchange, path: string): Promise<Answer | undefined> {
  const { method } = exchange.capture;
  const page = method === 'GET' ? publicPage(exchange, path) : undefined;
  if (page) return page;
  guardControl(exchange);
  const [name, id, ...action] = path.replace(/\/$/, '').split('/');
  const pattern = [name, ...(id === undefined ? [] : [':id']), ...action].join('/');
  const handle = ROUTES.get(`${method} ${pattern}`);
  if (handle) return handle(await readCall(exchange, id ?? ''));
  const others = [...ROUTES.keys()].filter((known) => known.endsWith(` ${pattern}`));
  const advice = others.length > 0 ? `. Use ${others.join(' or ')}` : '';
  throw new InputError(`${method} ${path} is not a control route${advice}`, advice ? 405 : 404);
}

/** Writes past the exchange, so that control traffic gets no CORS headers and is never captured. */
export function sendControl({ req, res }: Exchange, { status, headers, body }: Answer): true {
  res.writeHead(status, headers).end(body);
  req.resume();
  return true;
}

export const answerControl: Stage = (exchange) => {
  // A mounted middleware answers below its mount path.
  const url = exchange.proxied ? exchange.url : (exchange.req.url ?? '');
  const whole = url.startsWith('/__flowmock') ? url : exchange.url;
  if (!whole.startsWith('/__flowmock')) return false;
  const path = whole.replace(/\?.*/s, '');
  if (`${path}/` === CONTROL_PATH) {
    return sendControl(exchange, { ...json({}, 301), headers: { location: '__flowmock/' } });
  }
  if (!path.startsWith(CONTROL_PATH)) return false;
  return route(exchange, path.slice(CONTROL_PATH.length))
    .catch((error) => json({ error: messageOf(error) }, error instanceof InputError ? error.status : 500))
    .then((answer) => !answer || sendControl(exchange, answer));
};
