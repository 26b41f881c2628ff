// Replies that are more than one write: faults, throttled bodies and event streams.
import type { Fault } from '../../protocol/types';
import type { Exchange } from '../exchange/exchange';
import { type Answer, NO_BYTES } from '../http/answer';
import type { EventStream } from '../state/event-stream';

const TICKS_PER_SECOND = 20;

// A browser silently sends a request again when a reused connection is reset, and the retry would reach the
// next mock. Two lengths make it give up at once, and a page cannot tell that error from a reset.
const UNREADABLE_RESPONSE = 'HTTP/1.1 500 Reset\r\ncontent-length: 1\r\ncontent-length: 2\r\n\r\n';

function reset({ req: { socket }, capture }: Exchange): void {
  if (capture.fromBrowser) socket.end(UNREADABLE_RESPONSE);
  else if ('encrypted' in socket) socket.destroy();
  else socket.resetAndDestroy();
}

function dropAfterHeaders(exchange: Exchange, { status, statusText, headers, body }: Answer): void {
  exchange.begin({ status, statusText, headers: { ...headers, 'content-length': String(body.length || 1) } }, 'mock');
  exchange.flush();
  exchange.req.socket.end();
}

export async function sendFault(exchange: Exchange, fault: Fault, answer: Answer): Promise<true> {
  exchange.capture.answeredBy = 'mock';
  if (fault === 'hang') await exchange.waits.park(() => () => {});
  if (exchange.gone) return true;
  if (fault === 'drop') dropAfterHeaders(exchange, answer);
  else reset(exchange);
  exchange.settle('aborted');
  return true;
}

export async function sendThrottled(exchange: Exchange, answer: Answer, bytesPerSecond: number): Promise<true> {
  const { res, capture } = exchange;
  const size = Math.ceil(bytesPerSecond / TICKS_PER_SECOND);
  const start = performance.now();
  exchange.begin(answer, 'mock');
  exchange.flush();
  for (let sent = 0; sent < answer.body.length && !exchange.gone; sent += size) {
    const chunk = answer.body.subarray(sent, sent + size);
    await exchange.waits.sleep(
      Math.max(0, start + ((sent + chunk.length) * 1000) / bytesPerSecond - performance.now()),
    );
    res.write(chunk);
  }
  capture.answer = answer;
  res.end();
  exchange.settle('answered');
  return true;
}

export async function sendStream(exchange: Exchange, stream: EventStream): Promise<true> {
  // 204 is what stops an EventSource from connecting again.
  if (stream.isOver || exchange.waits.hurried)
    return exchange.send({ status: 204, headers: {}, body: NO_BYTES }, 'mock');
  const { res } = exchange;
  const headers = { 'content-type': 'text/event-stream; charset=utf-8', 'cache-control': 'no-store, no-transform' };
  if (exchange.capture.method === 'HEAD') return exchange.send({ status: 200, headers, body: NO_BYTES }, 'mock');
  await exchange.waits.park((end) => {
    exchange.begin({ status: 200, headers }, 'mock');
    exchange.flush();
    return stream.subscribe({ write: (text) => res.write(text), end });
  });
  res.end();
  exchange.settle('answered');
  return true;
}
