import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { isBrowserVendor, kindOfHost, proxyRefusal, refusalOf } from '../engine/host-policy';
import { type Answer, textAnswer } from '../http/answer';
import { certificateAuthority } from '../http/certificates';
import { responseOn } from '../http/socket-response';
import { Capture } from '../state/capture';
import type { Scope } from '../state/scope';
import { isHeadTooLarge, largeHeadRefusal } from './large-head';
import type { Reception } from './reception';
import { captureRefusal } from './refusals';
import { decrypted, TLS_HANDSHAKE } from './take-tls';

interface Connect {
  req: IncomingMessage;
  socket: Socket;
  head: Buffer;
}

function captureOf({ headers }: IncomingMessage, url: URL): Capture {
  const { 'proxy-authorization': _token, ...shown } = headers;
  const capture = new Capture('CONNECT', '/', shown, url.origin);
  return Object.assign(capture, { thirdParty: true, background: isBrowserVendor(url) });
}

function refusalFor(reception: Reception, scope: Scope, req: IncomingMessage): Answer | undefined {
  const { engine } = reception;
  if (!/^[\w.:[\]-]+:\d+$/.test(req.url ?? '') || !URL.canParse(`https://${req.url}`)) {
    return textAnswer(400, 'CONNECT needs a host and a port');
  }
  const url = new URL(`https://${req.url}`);
  const refuse = (status: number, reason: string): Answer =>
    captureRefusal(reception, scope, captureOf(req, url), status, reason);
  const stranger = proxyRefusal(engine.options.token, scope.access, req);
  if (stranger) return stranger;
  if (isHeadTooLarge(req, engine.limits)) return refuse(431, largeHeadRefusal(engine.limits));
  return kindOfHost(engine, scope, url) === 'refuse' ? refuse(403, refusalOf(url)) : undefined;
}

/**
 * Answers a CONNECT by being the other end itself. No tunnel ever reaches the network as it is:
 * what comes through goes down the pipeline like any request.
 */
export async function openTunnel(
  reception: Reception,
  scope: Scope,
  { req, socket, head }: Connect,
  serve: (inner: Socket, origin: string) => void,
): Promise<void> {
  const refusal = refusalFor(reception, scope, req);
  if (refusal) {
    responseOn(req, socket, head).writeHead(refusal.status, refusal.headers).end(refusal.body);
    return;
  }
  socket.on('error', () => socket.destroy());
  socket.write('HTTP/1.1 200 Connection Established\r\n\r\n');
  try {
    if (head.length === 0) await once(socket, 'readable');
    const first: Buffer | null = head.length > 0 ? head : socket.read();
    if (!first) throw new Error('The client left');
    socket.unshift(first);
    // A ws:// connection comes through a tunnel too, without TLS.
    if (first[0] !== TLS_HANDSHAKE) return serve(socket, `http://${req.url}`);
    const secureContext = certificateAuthority().contextFor(new URL(`https://${req.url}`).hostname);
    serve(decrypted(socket, { secureContext }), `https://${req.url}`);
  } catch {
    socket.destroy();
  }
}
