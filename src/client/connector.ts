import type { TLSSocket } from 'node:tls';
import { buildConnector } from 'undici';
import { isLoopback } from '../protocol/hosts';
import type { Trust } from './trust';

function isTrusted(socket: TLSSocket, { ca, loopback }: Trust): boolean {
  if (socket.authorized || process.env.NODE_TLS_REJECT_UNAUTHORIZED === '0') return true;
  // The socket's address counts, since a name such as a.localhost may resolve to anything.
  if (loopback && isLoopback(socket.remoteAddress ?? '')) return true;
  // The very certificate that was given needs neither its authority nor a name that fits.
  const shown = socket.getPeerCertificate().raw?.toString('base64');
  return Boolean(shown && ca?.replace(/\s/g, '').includes(`-${shown}-`));
}

/** Opens connections, and hands one over only when its certificate is trusted, so that nothing is sent before. */
export function connectorFor(trust?: Trust): buildConnector.connector {
  if (!trust) return buildConnector({});
  // Node does not check the name in a resumed session.
  const connect = buildConnector({ ca: trust.ca, rejectUnauthorized: false, maxCachedSessions: 0 });
  return (options, callback) =>
    connect(options, (error, socket) => {
      if (error) return callback(error, null);
      if (isTrusted(socket as TLSSocket, trust)) return callback(null, socket);
      const code = String((socket as TLSSocket).authorizationError);
      socket.destroy();
      callback(Object.assign(new Error(code), { code }), null);
    });
}
