// Refusals of what never becomes an exchange.
import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { Arrival } from '../exchange/exchange';
import { type Answer, JSON_TYPE, textAnswer } from '../http/answer';
import { Capture } from '../state/capture';
import type { Scope } from '../state/scope';
import { largeHeadRefusal } from './large-head';
import type { Reception } from './reception';

/** What Node itself would answer, where that is not 400. */
const STATUSES: Record<string, number> = { ERR_HTTP_REQUEST_TIMEOUT: 408, HPE_CHUNK_EXTENSIONS_OVERFLOW: 413 };

/** Lists a request as refused, and gives the answer to send. */
export function captureRefusal(
  { setting }: Reception,
  scope: Scope,
  capture: Capture,
  status: number,
  explanation: string,
): Answer {
  const answer = textAnswer(status, explanation);
  Object.assign(capture, { answer, explanation, state: 'answered', answeredBy: 'refused', duration: 0 });
  scope.log.add(capture);
  setting.onSettled(capture);
  return answer;
}

/** Answers plain HTTP on an HTTPS port, in the form in which the helpers read a control route's error. */
export function refusePlain({ headers }: IncomingMessage, res: ServerResponse): void {
  const error = `This server has the https option. Use https://${headers.host ?? ''} instead of http://`;
  res.writeHead(400, { 'content-type': JSON_TYPE, connection: 'close' }).end(JSON.stringify({ error }));
}

function bytesOf({ status, headers, body }: Answer): Buffer {
  const lines = Object.entries({ ...headers, connection: 'close' }).map(([name, value]) => `${name}: ${value}\r\n`);
  return Buffer.concat([Buffer.from(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n`), body]);
}

/** Answers a request that Node's parser has given up on. */
export function refuseUnreadable(
  reception: Reception,
  { code = '', message }: NodeJS.ErrnoException,
  socket: Socket & { _httpMessage?: ServerResponse },
  { scope = reception.engine.scopes.root, tunnelOrigin }: Arrival,
): void {
  const canAnswer = socket.writable && !socket._httpMessage?.headersSent;
  if (code === 'HPE_HEADER_OVERFLOW' && !socket._httpMessage) {
    // The parser reports each further chunk. Closing on a client that is still sending would lose it the answer.
    if (!canAnswer) return;
    const own = `${'encrypted' in socket ? 'https' : 'http'}://localhost:${socket.localPort}`;
    const capture = new Capture('UNKNOWN', '/', {}, new URL(tunnelOrigin ?? own).origin);
    socket.end(bytesOf(captureRefusal(reception, scope, capture, 431, largeHeadRefusal(reception.engine.limits))));
    return;
  }
  if (canAnswer) socket.write(bytesOf(textAnswer(STATUSES[code] ?? 400, `The request cannot be read: ${message}`)));
  socket.destroy();
}
