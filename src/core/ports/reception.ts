import type { IncomingMessage, ServerResponse } from 'node:http';
import { InputError } from '../../protocol/validate';
import { SWITCH_PARAMETER } from '../../protocol/wire';
import type { Engine } from '../engine/engine';
import { type Arrival, Exchange, type Setting } from '../exchange/exchange';
import type * as Summary from '../explain/summary';
import { textAnswer } from '../http/answer';
import { isPermitted } from '../http/cors';
import { runStages } from '../pipeline/pipeline';
import type { Stage } from '../stages/stage';
import type { Route } from '../upstream/route';
import type { Identity } from './identity';
import { isHeadTooLarge, LARGE_HEAD_STAGES } from './large-head';

const ABSOLUTE_URL = /^(https?:\/\/[^/?#]+)(.*)$/is;

/** The URL that the browser asked for, even where a mount path has been cut from it. */
function urlOf({ url = '/', originalUrl }: IncomingMessage & { originalUrl?: string }): string {
  return originalUrl?.endsWith(url.slice(1)) ? originalUrl : url;
}

/** Makes exchanges of Node's requests, and sends them down the pipeline. */
export class Reception {
  readonly setting: Setting;
  private lastOrigin = { scheme: '', host: '', origin: '' };

  constructor(
    readonly engine: Engine,
    private readonly stages: Stage[],
    /** Set with the `https` option. */
    readonly identity?: Identity,
  ) {
    const { limits, options } = engine;
    const summary: typeof Summary | undefined = options.log ? require('../explain/summary') : undefined;
    this.setting = {
      limits,
      isPermitted: (origin) => isPermitted(origin, options),
      onSettled(capture) {
        if (summary) engine.log(summary.logLineOf(capture, engine.findingsOf(capture)));
        if (options.usageReport) engine.contracts?.noteReached(capture);
      },
    };
  }

  handle(req: IncomingMessage, res: ServerResponse, arrival: Arrival): void {
    const exchange = this.accept(req, res, arrival);
    const stages = isHeadTooLarge(req, this.engine.limits) ? LARGE_HEAD_STAGES : this.stages;
    if (exchange) runStages(exchange, this.engine, stages);
  }

  /** Gives nothing for a request whose target is no URL, after refusing it. */
  accept(req: IncomingMessage, res: ServerResponse, arrival: Arrival): Exchange | undefined {
    try {
      const scope = arrival.scope ?? this.engine.scopes.forCookie(req.headers.cookie);
      return new Exchange(req, res, arrival, this.routeOf(req, arrival), scope, this.setting);
    } catch {
      const { status, headers, body } = textAnswer(400, 'The request names no valid host');
      res.writeHead(status, headers).end(body);
      return undefined;
    }
  }

  private routeOf(req: IncomingMessage, { tunnelOrigin }: Arrival): Route {
    const target = urlOf(req);
    const absolute = target.startsWith('/') ? null : ABSOLUTE_URL.exec(target);
    const named = tunnelOrigin ?? absolute?.[1];
    const asked = absolute ? (absolute[2] as string).replace(/^\/?/, '/') : target;
    const url = this.engine.options.switch ? asked.replace(SWITCH_PARAMETER, '') : asked;
    const origin = named ? new URL(named).origin : this.originOf(req);
    return {
      origin,
      front: origin,
      proxied: named !== undefined,
      marked: url !== asked,
      url,
      host: 'own',
    };
  }

  private originOf(req: IncomingMessage): string {
    const host = req.headers.host ?? String(req.headers[':authority'] ?? 'localhost');
    const scheme = 'encrypted' in req.socket ? 'https' : 'http';
    // One string for all captures, instead of one each.
    if (host !== this.lastOrigin.host || scheme !== this.lastOrigin.scheme) {
      if (/[/@?#\\]/.test(host)) throw new InputError('Bad Host');
      this.lastOrigin = { scheme, host, origin: new URL(`${scheme}://${host}`).origin };
    }
    return this.lastOrigin.origin;
  }
}
