// Opens a WebSocket in a page's name. Its handshake goes down the pipeline as if the page had sent it.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { WebSocket } from 'ws';
import type { Limits } from '../../../protocol/options';
import type { Exchange } from '../../exchange/exchange';
import { endToEndHeaders } from '../../http/headers';
import { responseOn } from '../../http/socket-response';

export async function openStandIn(
  page: Exchange,
  url: string,
  limits: Limits,
  run: (handshake: Exchange) => void,
): Promise<WebSocket> {
  // A port for this one connection, since a middleware has none of its own, and a scope's may want TLS or a token.
  const secret = `/${randomUUID()}`;
  const server = createServer({ maxHeaderSize: 2 * limits.headerBytes }, (_req, res) => res.destroy());
  server.on('upgrade', (req, socket: Socket, head) => {
    if (req.url !== secret) return void socket.destroy();
    server.close();
    run(page.asHandshake(Object.assign(req, { url }), responseOn(req, socket, head), socket));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const socket = new WebSocket(`ws://127.0.0.1:${(server.address() as AddressInfo).port}${secret}`, {
    headers: endToEndHeaders(page.req.headers),
    maxHeaderSize: 2 * limits.headerBytes,
    maxPayload: 0,
    perMessageDeflate: false,
  });
  // Each error is followed by a close.
  return socket.on('error', () => {}).on('close', () => server.close());
}
