// The server's end of a WebSocket that a mock or a recording answers.
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import type { Message } from '../../../protocol/messages';
import type { Limits } from '../../../protocol/options';
import type { Answerer, HeaderMap } from '../../../protocol/types';
import type { Exchange } from '../../exchange/exchange';
import { NO_BYTES } from '../../http/answer';
import { checkLimit } from '../../http/limits';
import type { Peer } from '../../state/socket-script';

const NO_CODE = 1005;

export interface Acceptance {
  by: Answerer;
  /** The subprotocol to take if the page offers it. */
  protocol?: string;
  headers?: HeaderMap;
  mock?: number;
  onOpen(peer: Peer): void;
  onMessage(message: Message, peer: Peer): void;
  onClose(peer: Peer): void;
}

export const offeredBy = ({ capture }: Exchange): string[] =>
  capture.headers['sec-websocket-protocol']?.split(',').map((name) => name.trim()) ?? [];

/** What `ws` has against a message. */
export const reasonFor = (error: Error, { messageBytes }: Limits): string =>
  /max payload/i.test(error.message)
    ? `A message was larger than ${messageBytes} bytes (limits.messageBytes)`
    : error.message;

export function accept(exchange: Exchange, limits: Limits, acceptance: Acceptance): true {
  const { capture, req, scope } = exchange;
  const { pending, log } = scope;
  const { by, protocol = '', headers = {}, mock } = acceptance;
  const offered = offeredBy(exchange);
  const chosen = offered.includes(protocol) ? protocol : offered[0];
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: limits.messageBytes,
    handleProtocols: () => chosen ?? false,
  });
  checkLimit(limits, 'held', pending.parked);
  exchange.watch();
  capture.answeredBy = by;
  server.on('headers', (lines) =>
    lines.push(
      ...Object.entries(headers).flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}`)),
    ),
  );
  server.handleUpgrade(req, exchange.arrival.upgrade as Duplex, NO_BYTES, (socket) => {
    const peer: Peer = {
      capture,
      send(message) {
        if (socket.readyState !== socket.OPEN) return;
        exchange.noteMessage(message, false, mock);
        socket.send(message.bytes, { binary: message.isBinary });
      },
      // What was sent before has to leave first.
      close: ({ code = 1000, reason, drop }) =>
        drop
          ? exchange.arrival.upgrade?.end(() => socket.terminate())
          : socket.close(code === NO_CODE ? undefined : code, reason),
    };
    const lasting = { end: () => socket.terminate() };
    pending.parked++;
    pending.lasting.add(lasting);
    socket.on('message', (bytes: Buffer, isBinary) => {
      // A page that has not yet heard of the close must not reach into the next spec.
      if (socket.readyState !== socket.OPEN) return;
      exchange.noteMessage({ bytes, isBinary }, true, mock);
      acceptance.onMessage({ bytes, isBinary }, peer);
    });
    socket.on('error', (error) => {
      capture.explanation = reasonFor(error, limits);
    });
    socket.on('close', () => {
      pending.parked--;
      pending.lasting.delete(lasting);
      acceptance.onClose(peer);
      log.messages.changed();
    });
    capture.answer = {
      status: 101,
      headers: { ...headers, ...(chosen && { 'sec-websocket-protocol': chosen }) },
      body: NO_BYTES,
    };
    exchange.settle('answered');
    acceptance.onOpen(peer);
    log.messages.changed();
  });
  return true;
}
