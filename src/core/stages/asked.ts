import { messageOf } from '../../protocol/validate';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import { RequestView } from '../http/request-view';
import type { Asked } from '../recordings/recording-store';

/** A request as a store of recordings takes it. A socket has a method of its own there, since a GET may share its URL. */
export function askedOf({ capture, mocking, route, scope, req, arrival }: Exchange): Asked {
  const { url, headers, origin, thirdParty } = capture;
  return {
    request: arrival.upgrade
      ? Object.assign(new RequestView('WS', url, headers, origin), { thirdParty })
      : (mocking.rest?.request ?? capture),
    url: route.url,
    front: route.front,
    time: capture.time,
    journey: scope.backends.journey,
    message: req,
  };
}

/** Takes the flow past a call that a mock answers. One that fails has changed nothing. */
export function passMocked(exchange: Exchange, { upstreams }: Engine, request: Asked['request']): void {
  const { route, scope } = exchange;
  const upstream = request.method === 'GET' ? undefined : upstreams.find(route, scope);
  if (!upstream?.options.recordings || !upstreams.modeFor(route, scope, upstream).startsWith('mock')) return;
  try {
    upstream.store?.pass?.({ ...askedOf(exchange), request });
  } catch (error) {
    // The mock has an answer all the same.
    scope.backends.problems.add(messageOf(error));
  }
}
