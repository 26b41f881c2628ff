import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import type { Reception } from './reception';
import { declineUpgrade, isWebSocket, responseOn } from './socket-response';

const attached = new WeakMap<Reception, WeakSet<Server>>();

/** Middleware never sees an upgrade, so the engine listens on the server that it finds around its first request. */
export function answerUpgrades(reception: Reception, { socket }: IncomingMessage): void {
  const { engine } = reception;
  const { server } = socket as Socket & { server?: Server };
  const servers = attached.get(reception) ?? new WeakSet();
  if (!server || servers.has(server) || !engine.upstreams.list.some(({ target }) => target)) return;
  attached.set(reception, servers.add(server));
  server.on('upgrade', (req: IncomingMessage, upgrade: Socket, head: Buffer) => {
    const isOurs = isWebSocket(req) && engine.upstreams.list.some((upstream) => upstream.claim(req.url ?? '') >= 0);
    if (isOurs) reception.handle(req, responseOn(req, upgrade, head), { upgrade });
    // Without this listener, Node would have treated it as an ordinary request.
    else if (server.listenerCount('upgrade') === 1) declineUpgrade(server, req, head);
  });
}
