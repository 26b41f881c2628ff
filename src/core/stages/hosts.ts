import { isHttpUrl } from '../../protocol/hosts';
import type * as Policy from '../engine/host-policy';
import { textAnswer } from '../http/answer';
import type { Stage } from './stage';

const policy = (): typeof Policy => require('../engine/host-policy');

/** Decides what a request that uses the server as its proxy may reach. */
export const checkHost: Stage = (exchange, engine) => {
  if (!exchange.route.proxied) return false;
  const { isBrowserVendor, kindOfHost, proxyRefusal } = policy();
  const { scope, req, capture, arrival } = exchange;
  const refusal = arrival.tunnelOrigin ? undefined : proxyRefusal(engine.options.token, scope.access, req);
  if (refusal) return exchange.send(refusal, 'refused');
  delete req.headers['proxy-authorization'];
  const url = new URL(capture.origin);
  exchange.route.host = kindOfHost(engine, scope, url);
  if (exchange.route.host !== 'own') {
    const page = req.headers.origin ?? req.headers.referer ?? '';
    const isOwnPage = isHttpUrl(page) && kindOfHost(engine, scope, new URL(page)) === 'own';
    exchange.route.front = isOwnPage ? new URL(page).origin : scope.access.front;
  }
  // An API on a fixed localhost port is still the app's own, so plain paths match it.
  capture.thirdParty = exchange.route.host !== 'own' && exchange.route.host !== 'local';
  capture.background = exchange.route.host === 'refuse' && isBrowserVendor(url) && !req.headers.referer;
  return false;
};

export const refuseHost: Stage = (exchange) => {
  if (exchange.route.host !== 'refuse') return false;
  exchange.capture.explanation = policy().refusalOf(new URL(exchange.capture.origin));
  return exchange.send(textAnswer(403, exchange.capture.explanation), 'refused');
};
