// Asks a backend, and hands over its response in the browser's terms.
import type { ClientRequest, IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { type Duplex, pipeline, type Readable } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import type { HeaderMap } from '../../protocol/types';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import type { Head } from '../http/answer';
import { decoderFor } from '../http/content-encoding';
import { endToEndHeaders, headersOf } from '../http/headers';
import { changeBytes, changingStream, isText } from '../http/links';
import type { Translation } from '../upstream/translation';
import type { Outgoing } from '../upstream/transport';
import type { Upstream } from '../upstream/upstream';

export interface Receiver {
  /** Changes the headers that go to the target. */
  prepare?(headers: HeaderMap): void;
  onResponse(head: Head, body: Readable): unknown;
  onUpgrade?(head: Head, socket: Duplex): void;
  /** The backend gave no answer, or broke it off. The browser has been told. */
  onFailure?(error: Error): void;
  /** Milliseconds for which the response is still wanted after the browser has left. */
  linger?: number;
  /** Nobody waits for the response any more. */
  onAbandoned?(): void;
}

class Fetch {
  private readonly translation: Translation;
  private readonly outgoing: Outgoing;
  private readonly body?: Buffer;
  private readonly timer: NodeJS.Timeout;
  private request?: ClientRequest;
  private response?: IncomingMessage;
  private over = false;

  constructor(
    private readonly exchange: Exchange,
    private readonly engine: Engine,
    private readonly upstream: Upstream,
    private readonly receiver: Receiver,
  ) {
    this.translation = engine.upstreams.translationFor(upstream, exchange.route);
    this.outgoing = upstream.outgoing(exchange, this.translation);
    const { headers } = this.outgoing;
    receiver.prepare?.(headers);
    this.body = this.bodyFor(headers);
    if (exchange.arrival.upgrade) Object.assign(headers, { connection: 'Upgrade', upgrade: 'websocket' });
    this.timer = setTimeout(
      () => this.fail(new DOMException('The upstream is too slow', 'TimeoutError')),
      upstream.timeout,
    );
    // Packed messages could not be read along.
    delete headers['sec-websocket-extensions'];
    exchange.watch();
    exchange.res.once('close', () => {
      const abandon = (): void => {
        if (!this.over) receiver.onAbandoned?.();
        this.stop();
      };
      if (receiver.linger && this.body && !exchange.res.writableEnded) setTimeout(abandon, receiver.linger).unref();
      else abandon();
    });
  }

  send(mayRepeat = true): void {
    try {
      const request = this.upstream.transport.request(this.outgoing, this.engine.limits.headerBytes);
      this.request = request;
      request.on('response', (response) => this.guarded(() => this.receive(response)));
      if (this.exchange.arrival.upgrade)
        request.on('upgrade', (response, socket, rest) => this.guarded(() => this.upgrade(response, socket, rest)));
      request.on('error', (error: NodeJS.ErrnoException) => {
        // Once a response has begun, its own stream tells whether it came whole.
        if (this.over || this.response) return;
        // A backend may close an idle connection just as it is used again. Browsers repeat a read then, once.
        const isRead = this.body && ['GET', 'HEAD'].includes(this.outgoing.method);
        if (mayRepeat && isRead && request.reusedSocket && error.code === 'ECONNRESET') this.send(false);
        else this.fail(error);
      });
      if (this.body) request.end(this.body);
      else this.upload(request);
    } catch (error) {
      this.fail(error as Error);
    }
  }

  /** Nothing for a body that is passed on as it comes. */
  private bodyFor(headers: HeaderMap): Buffer | undefined {
    const { mocking, req } = this.exchange;
    let body = mocking.rest?.request.body.bytes ?? this.exchange.rawBody;
    if (mocking.rest) delete headers['content-encoding'];
    if (body && this.upstream.options.rewriteLinks && isText(headers['content-type']) && !headers['content-encoding']) {
      body = changeBytes(body, this.translation.textToBackend);
    }
    // A body that earlier middleware parsed may be of another length now.
    if (body?.length || (body && 'content-length' in headers)) headers['content-length'] = String(body.length);
    else if (!body && req.headers['transfer-encoding']) headers['transfer-encoding'] = 'chunked';
    return body;
  }

  private upload(request: ClientRequest): void {
    const { req } = this.exchange;
    // An upload that is still moving is no reason to time out.
    req.on('data', () => this.response || this.over || this.timer.refresh());
    // The browser's connection has to outlive the backend's, so the rest of an upload that it refused is thrown away.
    req.pipe(request).on('close', () => req.unpipe(request).resume());
  }

  private headOf(response: IncomingMessage): Head {
    const all = headersOf(response);
    if (all['transfer-encoding']) delete all['content-length'];
    const statusText = /^[\x20-\x7e]*$/.test(response.statusMessage ?? '') ? response.statusMessage : undefined;
    clearTimeout(this.timer);
    this.response = response;
    return this.upstream.incoming(
      { status: response.statusCode ?? 502, statusText, headers: endToEndHeaders(all) },
      this.exchange,
      this.translation,
    );
  }

  private receive(response: IncomingMessage): void {
    const head = this.headOf(response);
    const body = this.upstream.options.rewriteLinks ? this.withLinksMoved(head, response) : response;
    body.on('error', (error) => this.fail(error));
    const outcome = this.receiver.onResponse(head, body);
    if (outcome instanceof Promise) outcome.catch((error) => this.fail(error));
  }

  private withLinksMoved({ status, headers }: Head, response: IncomingMessage): Readable {
    const encoding = headers['content-encoding']?.toString().toLowerCase();
    const hasContent = this.outgoing.method !== 'HEAD' && status !== 304 && status !== 204;
    const decoder = encoding && hasContent ? decoderFor(encoding) : undefined;
    if (status === 206 || !isText(headers['content-type']) || (encoding && !decoder)) return response;
    for (const name of ['content-length', 'content-encoding', 'accept-ranges']) delete headers[name];
    const changing = changingStream(this.translation.textToBrowser);
    pipeline([response, ...(decoder ? [decoder] : []), changing], () => {});
    return changing;
  }

  private upgrade(response: IncomingMessage, socket: Socket, rest: Buffer): void {
    const head = this.headOf(response);
    this.over = true;
    Object.assign(head.headers, { connection: 'Upgrade', upgrade: response.headers.upgrade });
    if (rest.length > 0) socket.unshift(rest);
    this.receiver.onUpgrade?.(head, socket.setTimeout(0));
  }

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(error as Error);
    }
  }

  private fail(error: Error): void {
    if (this.over) return;
    const { exchange } = this;
    this.stop();
    const answer = this.upstream.failure(error, this.outgoing, exchange);
    this.receiver.onFailure?.(error);
    exchange.capture.explanation = answer.body.toString().trim();
    if (!exchange.res.headersSent) exchange.send(answer, 'error');
    else if (!exchange.res.writableEnded) exchange.res.destroy();
  }

  private stop(): void {
    if (this.over) return;
    this.over = true;
    clearTimeout(this.timer);
    if (!this.response?.readableEnded || !this.request?.writableFinished) this.request?.destroy();
  }
}

export function fetchFrom(exchange: Exchange, engine: Engine, upstream: Upstream, receiver: Receiver): true {
  new Fetch(exchange, engine, upstream, receiver).send();
  return true;
}
