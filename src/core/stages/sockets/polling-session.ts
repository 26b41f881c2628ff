// One page's socket.io connection by polling, carried on a WebSocket.
import { clearTimeout, setTimeout } from 'node:timers';
import type { WebSocket } from 'ws';
import { fromWireMessage, type Message } from '../../../protocol/messages';
import type { HeaderMap } from '../../../protocol/types';
import type { Exchange } from '../../exchange/exchange';
import { createAnswer } from '../../http/answer';
import { type Revision, readPackets, writePackets } from '../../http/polling-packets';

const CLOSE = fromWireMessage({ text: '1' });
/** A page asks again at once, so one that has not for this long is gone. */
const PATIENCE = 60_000;

function sendText(exchange: Exchange, text: string, headers?: HeaderMap): true {
  const own = { 'content-type': 'text/plain; charset=UTF-8', 'cache-control': 'no-store' };
  return exchange.send(createAnswer(200, { ...headers, ...own }, Buffer.from(text)), 'mock');
}

export class PollingSession {
  private readonly waiting: Message[];
  private poll?: Exchange;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly socket: WebSocket,
    private readonly revision: Revision,
    greeting: Message,
    private readonly onForgotten: () => void,
  ) {
    this.waiting = [greeting];
    socket
      .on('message', (bytes: Buffer, isBinary) => this.give({ bytes, isBinary }))
      .on('close', () => this.give(CLOSE));
  }

  answerPoll(exchange: Exchange, headers?: HeaderMap): true {
    clearTimeout(this.timer);
    this.poll?.res.destroy();
    this.poll = exchange;
    exchange.res.once('close', () => {
      if (this.poll === exchange) this.socket.terminate();
    });
    if (this.waiting.length === 0 && this.socket.readyState === this.socket.CLOSED) this.waiting.push(CLOSE);
    this.flush(headers);
    return true;
  }

  answerPost(exchange: Exchange, body: Buffer): true {
    for (const { bytes, isBinary } of readPackets(body, this.revision)) {
      // On a socket, a page says that by closing it.
      if (!isBinary && bytes.equals(CLOSE.bytes)) this.socket.close();
      else this.socket.send(bytes, { binary: isBinary });
    }
    return sendText(exchange, 'ok');
  }

  private give(packet: Message): void {
    this.waiting.push(packet);
    this.flush();
  }

  private flush(headers?: HeaderMap): void {
    const { poll } = this;
    if (!poll || this.waiting.length === 0) return;
    this.poll = undefined;
    sendText(poll, writePackets(this.waiting.splice(0), this.revision), headers);
    this.timer = setTimeout(() => {
      this.socket.terminate();
      this.onForgotten();
    }, PATIENCE).unref();
  }
}
