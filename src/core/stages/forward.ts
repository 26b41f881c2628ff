import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { type Duplex, PassThrough } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Dispatcher } from 'undici';
import type { Answerer, HeaderMap } from '../../protocol/types';
import type { Exchange } from '../exchange/exchange';
import type { Head } from '../http/answer';
import { type Answer, NO_BYTES } from '../http/answer';
import { endToEndHeaders } from '../http/headers';
import { Collector } from '../http/read-body';
import type { Outgoing, Upstream } from '../upstream/upstream';

/** How much of a proxied response stays with its capture, for the inspector and for HAR. */
const CAPTURED_BYTES = 1024 * 1024;

interface ForwardOptions {
  by?: Answerer;
  noStore?: boolean;
  /** How many bytes of the response `onComplete` takes. */
  collect?: number;
  /** Changes the headers that go to the target. */
  prepare?(headers: HeaderMap): void;
  /** Gets the response before the browser has the end of it. The body is absent if it passed the limit. */
  onComplete?(head: Head, body: Buffer | undefined): void;
}

type Controller = Dispatcher.DispatchController;

/** Passes one response on as it comes, at the speed at which the browser takes it. */
class Relay implements Dispatcher.DispatchHandler {
  private readonly collector: Collector;
  private readonly timer: NodeJS.Timeout;
  private controller?: Controller;
  private head?: Head;
  private over = false;
  private repeated = false;

  constructor(
    private readonly exchange: Exchange,
    private readonly upstream: Upstream,
    private readonly outgoing: Outgoing,
    private readonly options: ForwardOptions,
  ) {
    // The app's own files are neither recorded nor kept.
    const kept = options.by ? 0 : CAPTURED_BYTES;
    this.collector = new Collector(options.collect ?? kept);
    this.timer = setTimeout(
      () => this.fail(new DOMException('The upstream is too slow', 'TimeoutError')),
      upstream.timeout,
    );
    exchange.watch();
    exchange.res.once('close', () => this.stop());
  }

  send(repeated = false): void {
    const { capture, arrival, rawBody } = this.exchange;
    const { target, path, headers } = this.outgoing;
    const request: Dispatcher.DispatchOptions & { servername?: string } = {
      origin: target.origin,
      path,
      method: capture.method,
      headers,
      body: rawBody ? (rawBody.length > 0 ? rawBody : null) : this.upload(),
      upgrade: arrival.upgrade && 'websocket',
      // The certificate has to fit the target, whatever Host says.
      servername: isIP(target.hostname.replace(/[[\]]/g, '')) ? undefined : target.hostname,
    };
    this.repeated = repeated;
    this.upstream.dispatcher.dispatch(request, this);
  }

  onRequestStart(controller: Controller): void {
    this.controller = controller;
    if (this.over) controller.abort(new Error('Nobody waits for this response'));
  }

  onRequestUpgrade(_controller: Controller, status: number, headers: IncomingHttpHeaders, socket: Duplex): void {
    const { exchange } = this;
    const browser = exchange.arrival.upgrade as Duplex;
    this.finish();
    exchange.begin({ status, headers: headers as HeaderMap }, this.options.by ?? 'upstream');
    exchange.res.flushHeaders();
    exchange.settle('answered');
    socket.on('error', () => browser.destroy()).on('close', () => browser.end());
    browser.on('close', () => socket.destroy());
    socket.pipe(browser).pipe(socket);
  }

  onResponseStart(controller: Controller, status: number, headers: IncomingHttpHeaders, statusText?: string): void {
    if (status < 200) return;
    const { exchange, upstream, options } = this;
    const { res } = exchange;
    clearTimeout(this.timer);
    const printable = /^[\x20-\x7e]*$/.test(statusText ?? '') ? statusText : undefined;
    this.head = upstream.incoming({ status, statusText: printable, headers: endToEndHeaders(headers) }, exchange);
    const sent = options.noStore ? { ...this.head.headers, 'cache-control': 'no-store' } : this.head.headers;
    exchange.begin({ ...this.head, headers: sent }, options.by ?? 'upstream');
    if (!headers['content-length']) exchange.flush();
    res.on('drain', () => controller.resume());
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    this.collector.add(chunk);
    if (!this.exchange.res.write(chunk)) controller.pause();
  }

  onResponseEnd(): void {
    const { capture, scope, res } = this.exchange;
    const body = this.collector.bytes();
    this.finish();
    this.options.onComplete?.(this.head as Head, body);
    const kept = body && body.length <= CAPTURED_BYTES && !this.options.by ? body : undefined;
    (capture.answer as Answer).body = kept ?? NO_BYTES;
    capture.partialAnswer = !kept;
    scope.log.weigh(capture, kept?.length ?? 0);
    res.end();
    this.exchange.settle('answered');
  }

  onResponseError(_controller: Controller, error: Error & { socket?: { bytesRead?: number } }): void {
    // A backend may close an idle connection just as it is used again. Browsers repeat a read then, once.
    const { capture, rawBody } = this.exchange;
    const mayRepeat = !this.over && !this.head && !this.repeated && rawBody && ['GET', 'HEAD'].includes(capture.method);
    if (mayRepeat && (error.socket?.bytesRead || ('code' in error && error.code === 'ECONNRESET'))) this.send(true);
    else this.fail(error);
  }

  /** undici destroys a body when the request fails, and the browser's connection has to outlive that. */
  private upload(): PassThrough {
    const { req } = this.exchange;
    const upload = new PassThrough().on('error', () => {}).on('close', () => req.unpipe(upload).resume());
    // An upload that is still moving is no reason to time out.
    req.on('data', () => this.head || this.over || this.timer.refresh());
    return req.pipe(upload);
  }

  private fail(error: Error): void {
    if (this.over) return;
    const { exchange } = this;
    this.stop();
    const answer = this.upstream.failure(error, this.outgoing, exchange);
    exchange.capture.explanation = answer.body.toString().trim();
    if (!exchange.res.headersSent) exchange.send(answer, 'error');
    else if (!exchange.res.writableEnded) exchange.res.destroy();
  }

  private finish(): void {
    this.over = true;
    clearTimeout(this.timer);
  }

  private stop(): void {
    if (this.over) return;
    this.finish();
    this.controller?.abort(new Error('Nobody waits for this response'));
  }
}

/** Sends the request to an upstream, and streams the response back. */
export function forward(exchange: Exchange, upstream: Upstream, options: ForwardOptions = {}): true {
  const { rawBody } = exchange;
  const outgoing = upstream.outgoing(exchange);
  const { headers } = outgoing;
  options.prepare?.(headers);
  // A body that earlier middleware parsed may be of another length now.
  if (rawBody?.length) headers['content-length'] = String(rawBody.length);
  else if (rawBody && 'content-length' in headers) delete headers['content-length'];
  new Relay(exchange, upstream, outgoing, options).send();
  return true;
}
