import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Message } from '../../protocol/messages';
import type { Limits } from '../../protocol/options';
import type { Answerer, HeaderMap } from '../../protocol/types';
import type { Difference } from '../../protocol/wire';
import type { Head } from '../http/answer';
import { type Answer, NO_BYTES, quickToWrite } from '../http/answer';
import { corsHeaders } from '../http/cors';
import type { RequestView } from '../http/request-view';
import { Capture } from '../state/capture';
import type { Rule } from '../state/rules';
import type { Scope } from '../state/scope';
import type { Route } from '../upstream/route';
import type { Waits } from './waits';

/** How a request reached the pipeline. */
export interface Arrival {
  /** The scope whose own port it came to. */
  scope?: Scope;
  /** Set for a request that came through a CONNECT tunnel. */
  tunnelOrigin?: string;
  /** Set for a WebSocket handshake. */
  upgrade?: Duplex;
  /** Set in a middleware: hands the request to the server around it. */
  next?: () => void;
}

/** How a request has fared with the mocks. */
export interface Mocking {
  /** False for a page that the switch sends to the real backend. Set by the switch stage. */
  applies: boolean;
  /** True when a mock has asked for the real answer. Set by the mocks stage. */
  passedThrough: boolean;
  /** What the test process said differs, for rules whose function declined. Set as a rule is chosen. */
  declined?: Map<Rule, Difference>;
  /** Set by the batch stage where mocks have answered only some operations: the others, and how all come together. */
  rest?: { request: RequestView; complete(answer: Answer): Answer };
}

/** What all exchanges of a server share. */
export interface Setting {
  limits: Limits;
  /** True if a page on this origin may read answers. */
  isPermitted(origin: string): boolean;
  onSettled(capture: Capture): void;
}

/** One request on its way through the pipeline, and the ways to answer it. */
export class Exchange {
  capture: Capture;
  readonly mocking: Mocking = { applies: true, passedThrough: false, declined: undefined, rest: undefined };
  /** The body as it came, once the capture stage has all of it in memory. */
  rawBody: Buffer | undefined = undefined;
  private client: 'unwatched' | 'watched' | 'gone' = 'unwatched';
  private ownWaits: Waits | undefined = undefined;

  constructor(
    readonly req: IncomingMessage,
    readonly res: ServerResponse,
    public arrival: Arrival,
    readonly route: Route,
    readonly scope: Scope,
    private readonly setting: Setting,
  ) {
    this.capture = new Capture(req.method ?? 'GET', route.url, req.headers, route.origin);
  }

  /** True once the client has left. */
  get gone(): boolean {
    return this.client === 'gone';
  }

  get waits(): Waits {
    this.watch();
    this.ownWaits ??= new (require('./waits').Waits)(this.res, this.scope.pending, this.setting.limits) as Waits;
    return this.ownWaits;
  }

  /** Goes on as if another URL had been asked for. A capture that specs can already see keeps its own. */
  rewrite(url: string): void {
    const { method, headers, origin, thirdParty, id } = this.capture;
    this.route.url = url;
    if (id > 0 || this.scope.pending.inFlight.has(this.capture)) return;
    this.capture = Object.assign(new Capture(method, url, headers, origin), { thirdParty });
  }

  /** The exchange for a WebSocket that is opened in the name of this one's page, to the same host. */
  asHandshake(req: IncomingMessage & { url: string }, res: ServerResponse, upgrade: Duplex): Exchange {
    const { arrival, route, scope, setting } = this;
    const handshake = new Exchange(
      req,
      res,
      { ...arrival, upgrade, next: undefined },
      { ...route, url: req.url },
      scope,
      setting,
    );
    handshake.capture.thirdParty = this.capture.thirdParty;
    return handshake;
  }

  /** Sends a whole answer. Returns true, as a stage does that has answered. */
  send(answer: Answer, by: Answerer): true {
    if (this.gone) return true;
    this.writeHead(answer, by);
    this.capture.answer = answer;
    this.res.end(by === 'mock' ? quickToWrite(answer.body) : answer.body, 'latin1');
    this.settle('answered');
    return true;
  }

  /** Starts an answer. The caller writes the body, and calls `settle`. */
  begin(head: Head, by: Answerer): void {
    this.watch();
    this.writeHead(head, by);
    this.capture.answer = { ...head, body: NO_BYTES };
    this.scope.log.changed(this.capture);
  }

  /** Sends the head that `begin` wrote, without waiting for a body. */
  flush(): void {
    // By itself `flushHeaders` would send it as UTF-8, where a write sends its bytes as they are.
    this.res.write(NO_BYTES);
    this.res.flushHeaders();
  }

  /** Lets other code write the response, and notes how that ends. */
  handOver(): void {
    this.capture.answeredBy = 'app';
    this.watch();
  }

  settle(state: 'answered' | 'aborted'): void {
    const { capture } = this;
    if (capture.duration !== undefined) return;
    const hasWaited = this.scope.pending.inFlight.delete(capture);
    capture.state = state;
    capture.duration = hasWaited ? Date.now() - capture.time : 0;
    this.scope.log.changed(capture);
    if (capture.id > 0) this.setting.onSettled(capture);
  }

  /** Counts a request as in flight if it outlasts the tick in which it came, which most mocked ones do not. */
  noteInFlight(): void {
    const { capture, scope } = this;
    if (capture.duration === undefined && !this.gone) scope.pending.inFlight.add(capture);
  }

  noteMessage(message: Message, isFromPage: boolean, mock?: number): void {
    const { capture, scope } = this;
    scope.log.messages.add({ ...message, socket: capture, isFromPage, mock });
    scope.log.changed(capture);
  }

  /** Starts to notice a client that leaves. Answers that take no time do without. */
  watch(): void {
    if (this.client !== 'unwatched') return;
    this.client = 'watched';
    if (this.res.closed) this.noteClose();
    else this.res.once('close', () => this.noteClose());
  }

  /** The origin of a page on another origin that may read the answer. */
  get corsOrigin(): string | undefined {
    const { origin } = this.req.headers;
    if (origin === undefined || origin === this.capture.origin) return undefined;
    return this.route.proxied || this.setting.isPermitted(origin) ? origin : undefined;
  }

  private noteClose(): void {
    const { capture, res } = this;
    this.client = 'gone';
    if (!capture.answer && res.headersSent) {
      capture.answer = { status: res.statusCode, headers: {}, body: NO_BYTES };
      capture.partialAnswer = true;
    }
    this.settle(res.writableEnded ? 'answered' : 'aborted');
  }

  private writeHead({ status, statusText, headers }: Head, by: Answerer): void {
    // What a host that is let through answers itself has to pass or fail by its own headers.
    const origin = by === 'upstream' && this.route.host === 'pass' ? undefined : this.corsOrigin;
    let all: HeaderMap = headers;
    // A mock's own CORS headers win, so that a spec can test a refusal. An upstream's name another origin.
    if (origin && by === 'mock') all = { ...corsHeaders(origin, headers), ...headers };
    else if (origin) all = { ...headers, ...corsHeaders(origin, headers) };
    this.capture.answeredBy = by;
    if (statusText === undefined) this.res.writeHead(status, all);
    else this.res.writeHead(status, statusText, all);
    // What is left of an unread body would block the connection.
    if (by !== 'upstream' && by !== 'app' && this.rawBody !== NO_BYTES) this.req.resume();
  }
}
