import { InputError, messageOf } from '../../protocol/validate';
import type { Exchange } from '../exchange/exchange';
import type { Answer } from '../http/answer';
import { guardControl } from './guard';
import { inspectorRoutes } from './inspector-routes';
import { publicPage } from './public-pages';
import { requestRoutes } from './request-routes';
import { json, readCall } from './route';
import { ruleRoutes } from './rule-routes';
import { scopeRoutes } from './scope-routes';

const ROUTES = new Map(Object.entries({ ...ruleRoutes, ...requestRoutes, ...scopeRoutes, ...inspectorRoutes }));

async function route(exchange: Exchange, path: string): Promise<Answer | undefined> {
  const { method } = exchange.capture;
  const page = method === 'GET' ? publicPage(exchange, path) : undefined;
  if (page) return page;
  guardControl(exchange);
  const id = path.split('/')[1];
  const pattern = id === undefined ? path : path.replace(/\/[^/]+/, '/:id').replace(/\/$/, '');
  const handle = ROUTES.get(`${method} ${pattern}`);
  if (handle) return handle(await readCall(exchange, id ?? ''));
  const others = [...ROUTES.keys()].filter((known) => known.endsWith(` ${pattern}`));
  const advice = others.length > 0 ? `. Use ${others.join(' or ')}` : '';
  throw new InputError(`${method} ${path} is not a control route${advice}`, advice ? 405 : 404);
}

/** The answer to a path below the control prefix, unless the route has written its own. */
export function callRoute(exchange: Exchange, path: string): Promise<Answer | undefined> {
  return route(exchange, path).catch((error) =>
    json({ error: messageOf(error) }, error instanceof InputError ? error.status : 500),
  );
}
