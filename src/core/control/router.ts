import { InputError, messageOf } from '../../protocol/validate';
import type { Engine } from '../engine/engine';
import type { Answer } from '../http/answer';
import type { Route } from '../upstream/route';
import { guardControl } from './guard';
import { inspectorRoutes } from './inspector-routes';
import { presetRoutes } from './preset-routes';
import { publicPage } from './public-pages';
import { requestRoutes } from './request-routes';
import type { Caller } from './route';
import { json, readCall } from './route';
import { ruleRoutes } from './rule-routes';
import { scopeRoutes } from './scope-routes';
import { socketRoutes } from './socket-routes';

const ROUTES = new Map(
  Object.entries({
    ...ruleRoutes,
    ...socketRoutes,
    ...presetRoutes,
    ...requestRoutes,
    ...scopeRoutes,
    ...inspectorRoutes,
  }),
);

async function dispatch(caller: Caller, route: Route, engine: Engine, path: string): Promise<Answer | undefined> {
  const { method } = caller.request;
  const page = method === 'GET' ? publicPage(caller, engine.scopes, path) : undefined;
  if (page) return page;
  guardControl(caller.req, route, engine.options);
  const id = path.split('/')[1];
  const pattern = id === undefined ? path : path.replace(/\/[^/]+/, '/:id').replace(/\/$/, '');
  const handle = ROUTES.get(`${method} ${pattern}`);
  if (handle) return handle(await readCall(caller, engine, id ?? ''));
  const others = [...ROUTES.keys()].filter((known) => known.endsWith(` ${pattern}`));
  const advice = others.length > 0 ? `. Use ${others.join(' or ')}` : '';
  throw new InputError(`${method} ${path} is not a control route${advice}`, advice ? 405 : 404);
}

/** The answer to a path below the control prefix, unless the route has written its own. */
export function callRoute(caller: Caller, route: Route, engine: Engine, path: string): Promise<Answer | undefined> {
  return dispatch(caller, route, engine, path).catch((error) =>
    json({ error: messageOf(error) }, error instanceof InputError ? error.status : 500),
  );
}
