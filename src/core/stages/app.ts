import { extname } from 'node:path';
import type Send from 'send';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import { withoutQuery } from '../http/paths';
import type { RequestView } from '../http/request-view';
import { isWebSocket } from '../http/socket-response';
import type * as AppFolder from './app-folder';
import { forward } from './loaded-late';
import type { Stage } from './stage';

/** A page load, or a tool such as curl that asks for anything. A script's call for data is neither. */
export function wantsPage({ method, headers, path, isPageLoad }: RequestView): boolean {
  const { accept = '*/*', referer, 'sec-fetch-dest': destination } = headers;
  return (
    method === 'GET' &&
    !isWebSocket({ headers }) &&
    (isPageLoad || (accept === '*/*' && !destination && !referer && !extname(path)))
  );
}

function sendFile(exchange: Exchange, root: string, path: string, noStore: boolean): Promise<boolean> {
  const send: typeof Send = require('send');
  const { req, res, corsOrigin } = exchange;
  return new Promise((resolve) => {
    res.once('close', () => resolve(true));
    send(req, path, { root, extensions: ['html'] })
      .on('error', () => {
        if (res.headersSent) res.destroy();
        else for (const name of res.getHeaderNames()) res.removeHeader(name);
        resolve(res.headersSent);
      })
      .on('headers', () => {
        if (noStore) res.setHeader('cache-control', 'no-store');
        if (corsOrigin) res.setHeader('access-control-allow-origin', corsOrigin);
      })
      .pipe(res);
  });
}

async function serveFolder(exchange: Exchange, engine: Engine, root: string): Promise<boolean> {
  const { pathsFor }: typeof AppFolder = require('./app-folder');
  const isPage = wantsPage(exchange.capture) && !engine.upstreams.find(exchange.route, exchange.scope);
  exchange.handOver();
  for (const path of pathsFor(root, withoutQuery(exchange.route.url), isPage)) {
    if (await sendFile(exchange, root, path, engine.noStore)) return true;
  }
  return false;
}

export const handToHost = (exchange: Exchange): boolean => {
  const { next } = exchange.arrival;
  // The server around the middleware would answer the whole batch, the operations with a mock too.
  if (!next || exchange.mocking.rest) return false;
  exchange.handOver();
  next();
  return true;
};

/** The app's own files: from its dev server, from a folder, or from the server around the middleware. */
export const answerFromApp: Stage = (exchange, engine) => {
  const { capture, arrival } = exchange;
  if (exchange.route.host !== 'own') return false;
  if (capture.isPageLoad) exchange.scope.access.front = capture.origin;
  const devServer = engine.upstreams.appFor(capture);
  if (devServer) return forward(exchange, engine, devServer, 'app');
  const folder = engine.options.app;
  if (!folder || arrival.upgrade || !['GET', 'HEAD'].includes(capture.method)) return handToHost(exchange);
  return serveFolder(exchange, engine, folder).then((served) => served || handToHost(exchange));
};
