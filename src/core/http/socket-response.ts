import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Node hands over a bare socket for an upgrade or a CONNECT. This gives it an ordinary response, and then ends it. */
export function responseOn(req: IncomingMessage, socket: Socket, head: Buffer): ServerResponse {
  const res = new ServerResponse(req);
  if (head.length > 0) socket.unshift(head);
  socket.on('error', () => socket.destroy());
  res.shouldKeepAlive = false;
  res.assignSocket(socket);
  return res.on('finish', () => socket.destroySoon());
}

export function isWebSocket({ headers }: Pick<IncomingMessage, 'headers'>): boolean {
  return headers.upgrade?.toLowerCase() === 'websocket';
}

/** Java clients and curl offer HTTP/2 on ordinary requests. Parsing one again without the offer keeps its body. */
export function declineUpgrade(
  server: Server,
  { method, url, headersDistinct, socket }: IncomingMessage,
  head: Buffer,
): void {
  const { upgrade: _offer, ...headers } = headersDistinct;
  const lines = Object.entries(headers).flatMap(([name, values = []]) =>
    values.map((value) => `${name}: ${value}\r\n`),
  );
  socket.unshift(Buffer.concat([Buffer.from(`${method} ${url} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1'), head]));
  server.emit('encrypted' in socket && 'setSecureContext' in server ? 'secureConnection' : 'connection', socket);
}
