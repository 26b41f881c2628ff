import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Answerer, HeaderMap } from '../../protocol/types';
import type { Difference } from '../../protocol/wire';
import type { Engine } from '../engine/engine';
import type { HostKind } from '../engine/host-policy';
import { type Answer, NO_BYTES } from '../http/answer';
import { corsHeaders, isPermitted } from '../http/cors';
import { checkLimit } from '../http/limits';
import { SWITCH_PARAMETER } from '../stages/switch';
import { Capture } from '../state/capture';
import type { Rule } from '../state/rules';
import type { Scope } from '../state/scope';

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

export type Head = Omit<Answer, 'body'>;

const ABSOLUTE_URL = /^(https?:\/\/[^/?#]+)(.*)$/is;

/** The URL that the browser asked for, even where a mount path has been cut from it. */
function urlOf({ url = '/', originalUrl }: IncomingMessage & { originalUrl?: string }): string {
  return originalUrl?.endsWith(url.slice(1)) ? originalUrl : url;
}

/** One request on its way through the pipeline, and the ways to answer it or keep it waiting. */
export class Exchange {
  capture: Capture;
  readonly scope: Scope;
  /** True when the browser used this server as its proxy. */
  readonly proxied: boolean;
  /** True when the URL came with the switch's mark, which is no part of what the app asked for. */
  readonly marked: boolean;
  /** The URL to ask the upstream or the app for. */
  url: string;
  host: HostKind = 'own';
  /** The body as it came, once all of it is in memory. */
  rawBody: Buffer | undefined = undefined;
  /** False for a page that the switch sends to the real backend. */
  mocksApply = true;
  /** True when a mock has asked for the real answer. */
  passedThrough = false;
  /** What the test process said differs, for rules whose function declined. */
  declined: Map<Rule, Difference> | undefined = undefined;
  /** True once the client has left. */
  gone = false;
  /** True once a reset has cut a wait short. No later wait lasts either. */
  hurried = false;
  private watched = false;

  constructor(
    readonly engine: Engine,
    readonly req: IncomingMessage,
    readonly res: ServerResponse,
    public arrival: Arrival,
  ) {
    const { headers, method = 'GET' } = req;
    const target = urlOf(req);
    const absolute = target.startsWith('/') ? null : ABSOLUTE_URL.exec(target);
    const named = arrival.tunnelOrigin ?? absolute?.[1];
    this.proxied = named !== undefined;
    const url = absolute ? (absolute[2] as string).replace(/^\/?/, '/') : target;
    this.url = engine.options.switch ? url.replace(SWITCH_PARAMETER, '') : url;
    this.marked = this.url !== url;
    this.scope = arrival.scope ?? engine.scopes.forCookie(headers.cookie);
    this.capture = new Capture(method, this.url, headers, engine.originOf(req, named));
  }

  /** Goes on as if another URL had been asked for. A capture that specs can already see keeps its own. */
  rewrite(url: string): void {
    const { method, headers, origin, thirdParty, id } = this.capture;
    this.url = url;
    if (id > 0 || this.scope.inFlight.has(this.capture)) return;
    this.capture = Object.assign(new Capture(method, url, headers, origin), { thirdParty });
  }

  /** Sends a whole answer. Returns true, as a stage does that has answered. */
  send(answer: Answer, by: Answerer): true {
    if (this.gone) return true;
    this.writeHead(answer, by);
    this.capture.answer = answer;
    this.res.end(answer.body);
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
    this.scope.inFlight.delete(capture);
    capture.state = state;
    capture.duration = Date.now() - capture.time;
    this.scope.log.changed(capture);
    if (capture.id > 0) this.engine.logRequest(capture);
  }

  /** Starts to notice a client that leaves. Answers that take no time do without. */
  watch(): void {
    if (this.watched) return;
    this.watched = true;
    if (this.res.closed) this.noteClose();
    else this.res.once('close', () => this.noteClose());
  }

  /** Waits until `wake` is called, the scope is reset or the client leaves. `start` returns its own clean-up. */
  pause(start: (wake: () => void) => () => void): Promise<void> {
    this.watch();
    if (this.hurried || this.gone) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        if (!this.scope.paused.delete(hurry)) return;
        this.res.off('close', wake);
        stop();
        resolve();
      };
      const hurry = (): void => {
        this.hurried = true;
        wake();
      };
      const stop = start(wake);
      this.scope.paused.add(hurry);
      this.res.on('close', wake);
    });
  }

  /** A pause that has no end of its own, and so counts towards the limit on held requests. */
  async park(start: (wake: () => void) => () => void): Promise<void> {
    checkLimit(this.engine.limits, 'held', this.scope.parked);
    this.scope.parked++;
    await this.pause(start);
    this.scope.parked--;
  }

  sleep(milliseconds: number): Promise<void> {
    return this.pause((wake) => {
      const timer = setTimeout(wake, milliseconds);
      return () => clearTimeout(timer);
    });
  }

  /** The origin of a page on another origin that may read the answer. */
  get corsOrigin(): string | undefined {
    const { origin } = this.req.headers;
    if (origin === undefined || origin === this.capture.origin || this.host === 'pass') return undefined;
    return this.proxied || isPermitted(origin, this.engine.options) ? origin : undefined;
  }

  private noteClose(): void {
    const { capture, res } = this;
    this.gone = true;
    if (!capture.answer && res.headersSent) {
      capture.answer = { status: res.statusCode, headers: {}, body: NO_BYTES };
      capture.partialAnswer = true;
    }
    this.settle(res.writableEnded ? 'answered' : 'aborted');
  }

  private writeHead({ status, statusText, headers }: Head, by: Answerer): void {
    const origin = this.corsOrigin;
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
