import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import type { Engine } from '../engine/engine';
import { RequestView } from '../http/request-view';
import { declineUpgrade, isWebSocket, responseOn } from '../http/socket-response';
import type { Upstream } from '../upstream/upstream';
import type { Reception } from './reception';

const attached = new WeakMap<Reception, WeakSet<Server>>();

/** The server around has sockets of its own, such as the one that reloads its pages. */
function isOurs({ upstreams, scopes, defaults }: Engine, { url = '/', headers }: IncomingMessage): boolean {
  const scope = scopes.forCookie(headers.cookie);
  const request = new RequestView('GET', url, headers, `http://${headers.host}`);
  const mayAnswer = (upstream: Upstream): boolean =>
    Boolean(upstream.target || (upstream.store && upstreams.modeOf(upstream, scope) === 'mock'));
  return (
    upstreams.list.some((upstream) => upstream.claim(url) >= 0 && mayAnswer(upstream)) ||
    [scope, defaults].some(({ rules }) => rules.mocks.find(request, Infinity, ({ socket }) => socket !== undefined))
  );
}

/** Middleware never sees an upgrade, so the engine listens on the server that it finds around its first request. */
export function answerUpgrades(reception: Reception, { socket }: IncomingMessage): void {
  const { engine } = reception;
  const { server } = socket as Socket & { server?: Server };
  const servers = attached.get(reception) ?? new WeakSet();
  if (!server || servers.has(server)) return;
  attached.set(reception, servers.add(server));
  server.on('upgrade', (req: IncomingMessage, upgrade: Socket, head: Buffer) => {
    if (isWebSocket(req) && isOurs(engine, req)) reception.handle(req, responseOn(req, upgrade, head), { upgrade });
    // Without this listener, Node would have treated it as an ordinary request.
    else if (server.listenerCount('upgrade') === 1) declineUpgrade(server, req, head);
  });
}
