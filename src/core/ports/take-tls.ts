import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket, type TLSSocketOptions } from 'node:tls';
import type { Identity } from './identity';

export const TLS_HANDSHAKE = 0x16;

export function decrypted(socket: Socket, options: TLSSocketOptions): TLSSocket {
  return new TLSSocket(socket, { isServer: true, ALPNProtocols: ['http/1.1'], ...options });
}

/** The connection as HTTP can read it: as it is, or with TLS taken off. */
function readable(socket: Socket, identity: Identity): Socket {
  const first: Buffer | null = socket.read();
  if (!first) throw new Error('The client left');
  socket.unshift(first);
  if (first[0] !== TLS_HANDSHAKE) return socket;
  return decrypted(socket, {
    secureContext: identity.forAddress(socket.localAddress ?? 'localhost'),
    SNICallback(name, done) {
      try {
        done(null, identity.forName(name));
      } catch (error) {
        done(error as Error);
      }
    },
  });
}

/**
 * Makes a plain server take TLS too, by each connection's first byte. One port has to take both, because a browser
 * speaks plain HTTP to its proxy. Call this before adding any listener for connections.
 */
export function takeTls(server: Server, identity: Identity): void {
  const [parse] = server.listeners('connection') as [(this: Server, socket: Socket) => void];
  server.off('connection', parse).on('connection', (socket) => {
    if ('encrypted' in socket) return parse.call(server, socket);
    const drop = (): void => void socket.destroy();
    socket.on('error', drop).setTimeout(server.headersTimeout, drop);
    socket.once('readable', () => {
      socket.setTimeout(0, drop);
      try {
        parse.call(server, readable(socket, identity));
      } catch {
        drop();
      }
    });
  });
}
