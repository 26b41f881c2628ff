import type { Head } from '../../core/http/answer';
import { type Answer, createAnswer, lowerCaseHeaders } from '../../core/http/answer';
import { askedOf } from '../../core/stages/asked';
import { wait } from '../../core/stages/delay';
import type { Stage } from '../../core/stages/stage';
import type { Translation } from '../../core/upstream/translation';
import type { Outgoing } from '../../core/upstream/transport';
import type { Passage } from '../../core/upstream/upstream';
import { Upstream } from '../../core/upstream/upstream';
import { portOf } from '../../protocol/hosts';
import type { UpstreamOptions } from '../../protocol/options';
import { MAX_WAIT } from '../../protocol/schemas';
import type { Delay, HeaderMap, Mode } from '../../protocol/types';
import { messageOf } from '../../protocol/validate';
import { targetOf } from './config';
import { PrismStore } from './prism-store';
import type { PrismConfig, PrismDelay, PrismEntry } from './types';

/** Beats any context's length, and is the same for all prisms, so that the earliest one wins. */
const PRISM_CLAIM = Number.MAX_SAFE_INTEGER;

export function toDelay(delay: PrismDelay | undefined): Delay {
  if (!delay) return 0;
  if (typeof delay === 'object') return [Number(delay.lowerBound), Number(delay.upperBound)];
  if (!Number.isNaN(Number(delay))) return Math.trunc(Number(delay));
  return delay === 'auto' || delay === 'fast' || delay === 'slow' ? delay : 1;
}

function optionsOf(config: PrismConfig): UpstreamOptions {
  const { changeOrigin = config.changeOrigin, secure, auth, headers, proxyTimeout } = config.proxyConfig?.options ?? {};
  const login = auth && { authorization: `Basic ${Buffer.from(auth).toString('base64')}` };
  return {
    target: targetOf(config),
    changeOrigin: Boolean(changeOrigin),
    secure: Boolean(secure),
    rewrite: config.rewrite,
    headers: { ...login, ...config.headers, ...headers },
    // prism waits for as long as the backend takes.
    upstreamTimeout: proxyTimeout ?? MAX_WAIT,
  };
}

function addForwardedHeaders(headers: HeaderMap, { route, req }: Passage): void {
  const url = new URL(route.origin);
  const own = {
    for: req.socket.remoteAddress,
    port: portOf(url),
    proto: url.protocol.slice(0, -1),
  };
  for (const [name, value] of Object.entries(own)) {
    headers[`x-forwarded-${name}`] = [headers[`x-forwarded-${name}`] ?? [], value].flat().join(',');
  }
  headers['x-forwarded-host'] ??= url.host;
}

/** A prism, as an upstream of the pipeline. */
export class PrismUpstream extends Upstream {
  override readonly translates = false;
  private readonly files: PrismStore;

  constructor(readonly entry: PrismEntry) {
    super(entry.config.name, optionsOf(entry.config));
    this.files = new PrismStore(entry.config, (url) => this.paths.rewrite(url));
  }

  override get configuredMode(): Mode {
    return this.entry.config.mode ?? 'proxy';
  }

  override get store(): PrismStore {
    return this.files;
  }

  override claim(url: string): number {
    const contexts = [this.entry.config.context].flat();
    const excluded = contexts.some((context) => context.startsWith('!') && url.startsWith(context.slice(1)));
    return !excluded && contexts.some((context) => url.startsWith(context)) ? PRISM_CLAIM : -1;
  }

  override outgoing(passage: Passage, translation: Translation): Outgoing {
    const outgoing = super.outgoing(passage, translation);
    const { headers } = outgoing;
    const { server, config } = this.entry;
    if (config.proxyConfig?.options?.xfwd) addForwardedHeaders(headers, passage);
    const request = Object.assign(outgoing, {
      getHeader: (name: string) => headers[name.toLowerCase()],
      setHeader: (name: string, value: string) => Object.assign(headers, lowerCaseHeaders({ [name]: value })),
      removeHeader: (name: string) => delete headers[name.toLowerCase()],
    });
    server?.emit('proxyReq', request, passage.req, passage.res, server.options);
    return outgoing;
  }

  /** prism leaves redirects and cookies as they are. */
  override incoming(head: Head, { req, res }: Passage): Head {
    const response = { statusCode: head.status, statusMessage: head.statusText, headers: head.headers, req };
    this.entry.server?.emit('proxyRes', response, req, res);
    return { ...head, status: response.statusCode, headers: lowerCaseHeaders(response.headers) };
  }

  override failure(error: Error, _outgoing: Outgoing, { req, res }: Passage): Answer {
    const { server } = this.entry;
    if (server?.listenerCount('error')) server.emit('error', error, req, res);
    return createAnswer(500, { 'content-type': 'text/plain' }, Buffer.from(messageOf(error)));
  }
}

/** A prism's delay comes before proxying and replay. A miss is answered at once. */
export const delayByPrism: Stage = (exchange, { upstreams }) => {
  const upstream = upstreams.find(exchange.route, exchange.scope);
  if (!(upstream instanceof PrismUpstream) || !upstream.entry.config.delay) return false;
  const isMiss =
    upstreams.modeOf(upstream, exchange.scope) === 'mock' && !upstream.store.find(askedOf(exchange), 'mock');
  return !isMiss && wait(exchange, toDelay(upstream.entry.config.delay));
};
