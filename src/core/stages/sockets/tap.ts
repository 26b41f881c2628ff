// Reads along on a socket that is passed on, whose bytes stay as they are.
import type { Duplex, Writable } from 'node:stream';
import * as ws from 'ws';
import type { Message } from '../../../protocol/messages';
import type { Limits } from '../../../protocol/options';
import type { Answerer } from '../../../protocol/types';
import type { Exchange } from '../../exchange/exchange';
import type { Head } from '../../http/answer';
import { reasonFor } from './accept';

/** Its parser, which `ws` exports and its types leave out. */
const { Receiver } = ws as unknown as { Receiver: new (options: object) => Writable };

export interface SocketTap {
  onMessage(message: Message, isFromPage: boolean): void;
  /** With a code where the backend was the first to close. 1006 is a cut. */
  onEnd(close?: { code: number; reason?: string }): void;
  onFailure(reason: string): void;
}

export function joinSockets(
  exchange: Exchange,
  limits: Limits,
  head: Head,
  backend: Duplex,
  by: Answerer,
  tap?: SocketTap,
): void {
  const page = exchange.arrival.upgrade as Duplex;
  exchange.begin(head, by);
  exchange.res.flushHeaders();
  exchange.settle('answered');
  for (const [socket, isFromPage] of [
    [page, true],
    [backend, false],
  ] as const) {
    const receiver = new Receiver({ isServer: isFromPage, maxPayload: limits.messageBytes });
    // The parser unmasks in place.
    const read = (chunk: Buffer): unknown => receiver.write(Buffer.from(chunk));
    const end = (code: number, reason?: Buffer): void =>
      tap?.onEnd(isFromPage ? undefined : { code, reason: reason?.toString() || undefined });
    receiver.on('message', (bytes: Buffer, isBinary: boolean) => {
      exchange.noteMessage({ bytes, isBinary }, isFromPage);
      tap?.onMessage({ bytes, isBinary }, isFromPage);
    });
    receiver.on('conclude', (code: number, reason: Buffer) => {
      socket.off('data', read);
      end(code, reason);
    });
    receiver.on('error', (error) => {
      socket.off('data', read);
      const reason = reasonFor(error, limits);
      exchange.capture.explanation = `${reason}. It and those after it are passed on, but not captured`;
      tap?.onFailure(reason);
    });
    socket
      .on('data', read)
      .on('end', () => end(1006))
      .on('close', () => end(1006));
  }
  backend.on('error', () => page.destroy()).on('close', () => page.end());
  page.on('close', () => backend.destroy());
  backend.pipe(page).pipe(backend);
}
