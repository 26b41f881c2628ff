import { extname } from 'node:path';
import type Send from 'send';
import type { Exchange } from '../exchange';
import { forward } from '../upstream/forward';
import type { Stage } from './stage';

/** A page load, or a tool such as curl that asks for anything. A script's call for data is neither. */
function wantsPage({ capture: { headers, path } }: Exchange): boolean {
  const { accept = '*/*', referer, 'sec-fetch-dest': destination } = headers;
  if (destination === 'empty') return false;
  return accept.includes('text/html') || (accept === '*/*' && !destination && !referer && !extname(path));
}

function sendFile(exchange: Exchange, root: string, path: string): Promise<boolean> {
  const send: typeof Send = require('send');
  const { req, res, corsOrigin, engine } = exchange;
  return new Promise((resolve) => {
    res.once('close', () => resolve(true));
    send(req, path, { root, extensions: ['html'] })
      .on('error', () => {
        if (res.headersSent) res.destroy();
        else for (const name of res.getHeaderNames()) res.removeHeader(name);
        resolve(res.headersSent);
      })
      .on('headers', () => {
        if (engine.noStore) res.setHeader('cache-control', 'no-store');
        if (corsOrigin) res.setHeader('access-control-allow-origin', corsOrigin);
      })
      .pipe(res);
  });
}

async function serveFolder(exchange: Exchange, root: string): Promise<boolean> {
  const { capture, engine } = exchange;
  exchange.handOver();
  if (await sendFile(exchange, root, exchange.url.replace(/\?.*/s, ''))) return true;
  return wantsPage(exchange) && !engine.upstreams.find(exchange) && capture.method === 'GET'
    ? sendFile(exchange, root, '/index.html')
    : false;
}

export const handToHost: Stage = (exchange) => {
  const { next } = exchange.arrival;
  if (!next) return false;
  exchange.handOver();
  next();
  return true;
};

/** The app's own files: from its dev server, from a folder, or from the server around the middleware. */
export const answerFromApp: Stage = (exchange) => {
  const { engine, capture, arrival } = exchange;
  if (exchange.host !== 'own') return false;
  if (engine.upstreams.app) return forward(exchange, engine.upstreams.app, { by: 'app' });
  const folder = engine.options.app;
  if (!folder || arrival.upgrade || !['GET', 'HEAD'].includes(capture.method)) return handToHost(exchange);
  return serveFolder(exchange, folder).then((served) => served || handToHost(exchange));
};
