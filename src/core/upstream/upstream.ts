import type { IncomingMessage, ServerResponse } from 'node:http';
import { isBelow, loginOf } from '../../protocol/hosts';
import type { NamedUpstreamOptions } from '../../protocol/options';
import { hideInMessages } from '../../protocol/secrets';
import type { HeaderMap, Mode } from '../../protocol/types';
import { messageOf } from '../../protocol/validate';
import { type Answer, type Head, lowerCaseHeaders, textAnswer } from '../http/answer';
import { endToEndHeaders } from '../http/headers';
import type * as OwnStore from '../recordings/folder-store';
import type { RecordingStore, StoreOptions } from '../recordings/recording-store';
import { PathMap } from './path-map';
import type { Route } from './route';
import type { Translation } from './translation';
import type * as Transports from './transport';
import type { Outgoing, Transport } from './transport';

const transports = (): typeof Transports => require('./transport');

const DEFAULT_TIMEOUT = 30_000;

/** The browser's side of a request that is passed on. */
export interface Passage {
  route: Route;
  req: IncomingMessage;
  res: ServerResponse;
}

/** A real backend: which requests are its own, how they go to it, and where its recordings are. */
export class Upstream {
  readonly target?: URL;
  readonly paths: PathMap;
  /** False where cookies have to stay as the backend sent them. */
  readonly translates: boolean = true;
  private connections?: Transport;
  private recordings?: RecordingStore;
  private readonly addedHeaders: HeaderMap;

  constructor(
    readonly name: string,
    readonly options: NamedUpstreamOptions & StoreOptions,
  ) {
    const { target, context, host, rewrite } = options;
    const withoutSlash = (path: string): string => path.replace(/\/$/, '');
    this.target = target ? new URL(target) : undefined;
    this.paths = new PathMap(
      withoutSlash(this.target?.pathname ?? ''),
      [context ?? (host ? '/' : '/api')].flat().map(withoutSlash),
      rewrite,
    );
    this.addedHeaders = lowerCaseHeaders({ ...(this.target && loginOf(this.target)), ...options.headers });
    hideInMessages(options.redact || []);
  }

  get transport(): Transport {
    this.connections ??= new (transports().Transport)(this.options);
    return this.connections;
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
      this.recordings = new FolderStore(this.options.recordings, this.options, (url) => this.paths.rewrite(url));
    }
    return this.recordings;
  }

  /** The older formats, with one file for each request, have no place for a conversation. */
  get recordsSockets(): boolean {
    return this.store?.pass !== undefined && !this.options.recordingName;
  }

  get timeout(): number {
    return this.options.upstreamTimeout ?? DEFAULT_TIMEOUT;
  }

  /** How strongly a URL belongs here: the length of the context that holds it, or -1. */
  claim(url: string): number {
    let longest = -1;
    for (const context of this.paths.contexts) if (isBelow(context, url)) longest = Math.max(longest, context.length);
    return longest;
  }

  /** A request for another host names its own target. */
  hasTarget({ host }: Route): boolean {
    return this.target !== undefined || host !== 'own';
  }

  outgoing({ req, route }: Passage, translation: Translation): Outgoing {
    const headers = endToEndHeaders(req.headers);
    let { path } = translation;
    translation.setHost(headers);
    if (this.translates) translation.headersToBackend(headers);
    if (this.options.rewriteLinks) {
      path = path.replace(/\?.*/s, translation.textToBackend);
      if (headers['accept-encoding']) headers['accept-encoding'] = 'identity';
    }
    // Control routes refuse what has been through a proxy, so the proxy cannot be turned on one.
    if (route.proxied) headers.via = '1.1 flowmock';
    return {
      method: req.method ?? 'GET',
      target: translation.target,
      path,
      headers: Object.assign(headers, this.addedHeaders),
    };
  }

  /** Turns the head of the target's response into the one for the browser. */
  incoming(head: Head, _passage: Passage, translation: Translation): Head {
    translation.headersToBrowser(head.headers);
    return head;
  }

  failure(error: NodeJS.ErrnoException, { target }: Outgoing, _passage: Passage): Answer {
    const name = `${this.label} at ${target.origin}`;
    if (error.code === 'HPE_HEADER_OVERFLOW')
      return textAnswer(502, `The headers from ${name} are too large (limits.headerBytes)`);
    const advice = /certificate/i.test(error.message)
      ? '. To accept its certificate, set secure: false'
      : this.proxyAdvice(target);
    if (/Timeout/.test(error.name)) return textAnswer(504, `No answer from ${name} in ${this.timeout} ms${advice}`);
    return textAnswer(502, `No answer from ${name}: ${messageOf(error)}${advice}`);
  }

  async close(): Promise<void> {
    this.connections?.close();
  }

  private proxyAdvice(target: URL): string {
    try {
      const proxy = transports().proxyInEnvironment(target);
      if (proxy && this.options.useEnvProxy) return `. It was asked through the proxy ${proxy.origin} (useEnvProxy)`;
      return proxy ? `. The environment names the proxy ${proxy.origin}: to go through it, set useEnvProxy` : '';
    } catch {
      return '';
    }
  }
}
