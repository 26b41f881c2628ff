import type { IncomingMessage, ServerResponse } from 'node:http';
import type * as Undici from 'undici';
import { isBelow, loginOf } from '../../protocol/hosts';
import type { NamedUpstreamOptions } from '../../protocol/options';
import { hideInMessages } from '../../protocol/secrets';
import type { HeaderMap, Mode } from '../../protocol/types';
import { messageOf } from '../../protocol/validate';
import { SCOPE_COOKIE, SWITCH_HEADER } from '../../protocol/wire';
import type { Head } from '../http/answer';
import { type Answer, lowerCaseHeaders, textAnswer } from '../http/answer';
import { endToEndHeaders, pointAt } from '../http/headers';
import type * as OwnStore from '../recordings/folder-store';
import type { RecordingStore } from '../recordings/recording-store';
import type { Route } from './route';

const DEFAULT_TIMEOUT = 30_000;
const OWN_COOKIE = new RegExp(`(^|;\\s*)${SCOPE_COOKIE}=[^;]*`, 'g');

/** A request as it goes to the target. */
export interface Outgoing {
  target: URL;
  path: string;
  headers: HeaderMap;
}

/** The browser's side of a request that is passed on. */
export interface Passage {
  route: Route;
  req: IncomingMessage;
  res: ServerResponse;
}

/** A real backend: which requests are its own, how they go to it, and where its recordings are. */
export class Upstream {
  readonly target?: URL;
  readonly contexts: string[];
  private recordings?: RecordingStore;
  private readonly rewrites: Array<[RegExp, string]>;
  private readonly addedHeaders: HeaderMap;
  private agent?: Undici.Agent;

  constructor(
    readonly name: string,
    readonly options: NamedUpstreamOptions & OwnStore.StoreOptions,
  ) {
    const { target, context, host, rewrite = {} } = options;
    this.target = target ? new URL(target) : undefined;
    this.contexts = [context ?? (host ? '/' : '/api')].flat().map((path) => path.replace(/\/$/, ''));
    this.rewrites = Object.entries(rewrite).map(([source, replacement]) => [new RegExp(source), replacement]);
    hideInMessages(options.redact || []);
    this.addedHeaders = lowerCaseHeaders({ ...(this.target && loginOf(this.target)), ...options.headers });
  }

  get label(): string {
    return this.name === 'default' ? 'the upstream' : `upstream ${this.name}`;
  }

  get configuredMode(): Mode {
    return this.options.mode ?? (this.target ? 'proxy' : 'mock');
  }

  get store(): RecordingStore | undefined {
    if (!this.recordings && this.options.recordings) {
      const { FolderStore }: typeof OwnStore = require('../recordings/folder-store');
      this.recordings = new FolderStore(this.options.recordings, this.options, (url) => this.rewrite(url));
    }
    return this.recordings;
  }

  get timeout(): number {
    return this.options.upstreamTimeout ?? DEFAULT_TIMEOUT;
  }

  get dispatcher(): Undici.Dispatcher {
    if (!this.agent) {
      const { Agent }: typeof Undici = require('undici');
      const connect = { rejectUnauthorized: this.options.secure !== false, timeout: this.timeout };
      this.agent = new Agent({ connect, headersTimeout: 0, bodyTimeout: 0, autoSelectFamily: true });
    }
    return this.agent;
  }

  /** How strongly a URL belongs here: the length of the context that holds it, or -1. */
  claim(url: string): number {
    let longest = -1;
    for (const context of this.contexts) {
      if (isBelow(context, url)) longest = Math.max(longest, context.length);
    }
    return longest;
  }

  /** A request for another host names its own target. */
  hasTarget({ host }: Route): boolean {
    return this.target !== undefined || host !== 'own';
  }

  rewrite(url: string): string {
    const rewritten = this.rewrites.reduce((result, [from, to]) => result.replace(from, to), url);
    return rewritten.startsWith('/') ? rewritten : `/${rewritten}`;
  }

  outgoing({ req, route: { url, origin, proxied } }: Passage): Outgoing {
    const target = this.target ?? new URL(origin);
    const headers = endToEndHeaders(req.headers);
    if (this.options.changeOrigin !== false) headers.host = target.host;
    if (SWITCH_HEADER in headers) delete headers[SWITCH_HEADER];
    if (headers.cookie?.includes(SCOPE_COOKIE)) {
      headers.cookie = String(headers.cookie).replace(OWN_COOKIE, '').replace(/^;\s*/, '');
      if (!headers.cookie) delete headers.cookie;
    }
    // Control routes refuse what has been through a proxy, so the proxy cannot be turned on one.
    if (proxied) headers.via = '1.1 flowmock';
    const path = target.pathname.replace(/\/$/, '') + this.rewrite(url);
    return { target, path, headers: Object.assign(headers, this.addedHeaders) };
  }

  /** Turns the head of the target's response into the one for the browser. */
  incoming(head: Head, { route: { origin } }: Passage): Head {
    if (this.target && this.target.origin !== origin) pointAt(origin, head.headers, this.target);
    return head;
  }

  failure(error: Error, { target }: Outgoing, _passage: Passage): Answer {
    const name = `${this.label} at ${target.origin}`;
    if (/Timeout/.test(error.name)) return textAnswer(504, `No answer from ${name} in ${this.timeout} ms`);
    const advice = /certificate/i.test(error.message) ? '. To accept its certificate, set secure: false' : '';
    return textAnswer(502, `No answer from ${name}: ${messageOf(error)}${advice}`);
  }

  async close(): Promise<void> {
    await this.agent?.destroy();
    this.agent = undefined;
  }
}
