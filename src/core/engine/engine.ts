import type { IncomingMessage, ServerResponse } from 'node:http';
import { isHttpUrl } from '../../protocol/hosts';
import type { Limits, ServerOptions } from '../../protocol/options';
import { InputError } from '../../protocol/validate';
import { type Arrival, Exchange } from '../exchange/exchange';
import { summaryOf } from '../explain/summary';
import { textAnswer } from '../http/answer';
import { DEFAULT_LIMITS } from '../http/limits';
import { PIPELINE, runStages } from '../pipeline/pipeline';
import type { Stage } from '../stages/stage';
import type { Capture } from '../state/capture';
import { Scope } from '../state/scope';
import { Scopes } from '../state/scopes';
import { Upstreams } from '../upstream/upstreams';
import { checkFolder } from './check-options';

/** Holds what all requests share, and sends each through the pipeline. */
export class Engine {
  readonly limits: Limits;
  readonly scopes: Scopes;
  readonly upstreams: Upstreams;
  /** The rules and modes under every scope's own. */
  defaults: Scope;
  stages: Stage[] = PIPELINE;
  private lastOrigin = { host: '', origin: '' };

  /** Takes checked options. `mounted` says that the engine is a middleware in someone else's server. */
  constructor(
    readonly options: ServerOptions,
    readonly mounted = false,
  ) {
    if (options.app && !isHttpUrl(options.app)) checkFolder('app', options.app);
    if (options.files) checkFolder('files', options.files);
    this.limits = { ...DEFAULT_LIMITS, ...options.limits };
    this.defaults = new Scope(this.limits);
    this.scopes = new Scopes(this);
    this.upstreams = new Upstreams(this);
  }

  /** True when answers have to tell the browser not to keep them. */
  get noStore(): boolean {
    return this.options.noStore !== false;
  }

  handle(req: IncomingMessage, res: ServerResponse, arrival: Arrival): void {
    const exchange = this.accept(req, res, arrival);
    if (exchange) runStages(exchange, this.stages);
  }

  /** Gives nothing for a request whose target is no URL, after refusing it. */
  accept(req: IncomingMessage, res: ServerResponse, arrival: Arrival): Exchange | undefined {
    try {
      return new Exchange(this, req, res, arrival);
    } catch {
      const { status, headers, body } = textAnswer(400, 'The request names no valid host');
      res.writeHead(status, headers).end(body);
      return undefined;
    }
  }

  /** The origin that a request asks for: the one that it `named` to a proxy, or else its Host. */
  originOf(req: IncomingMessage, named?: string): string {
    if (named) return new URL(named).origin;
    const host = req.headers.host ?? 'localhost';
    // One string for all captures, instead of one each.
    if (host !== this.lastOrigin.host) {
      const scheme = 'encrypted' in req.socket ? 'https' : 'http';
      if (/[/@?#\\]/.test(host)) throw new InputError('Bad Host');
      this.lastOrigin = { host, origin: new URL(`${scheme}://${host}`).origin };
    }
    return this.lastOrigin.origin;
  }

  logRequest(capture: Capture): void {
    if (!this.options.log) return;
    const hints = capture.explanation?.split('\n').slice(capture.answeredBy === 'miss' ? 1 : 0) ?? [];
    this.print([`${summaryOf(capture)} in ${capture.duration} ms`, ...hints].join('\n'), console.log);
  }

  warn(message: string): void {
    this.print(`flowmock: ${message}`, console.error);
  }

  async close(): Promise<void> {
    await this.scopes.closeAll();
    await this.upstreams.close();
  }

  private print(line: string, fallback: (line: string) => void): void {
    const { log } = this.options;
    (typeof log === 'function' ? log : fallback)(line);
  }
}
