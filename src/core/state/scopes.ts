import type { ServerResponse } from 'node:http';
import type { Limits } from '../../protocol/options';
import { InputError } from '../../protocol/validate';
import { SCOPE_COOKIE } from '../../protocol/wire';
import { checkLimit } from '../http/limits';
import type { Port } from './access';
import type { Channel } from './channel';
import { Scope } from './scope';

const COOKIE = new RegExp(`(?:^|[;,]\\s*)${SCOPE_COOKIE}=([\\w-]+)`, 'g');

export type OpenPort = (scope: Scope) => Promise<Port>;

/** The scopes of a server, and the channels of the test processes that own them. */
export class Scopes {
  /** Answers requests that name no other scope. */
  readonly root: Scope;
  private readonly byId = new Map<string, Scope>();
  private readonly channels = new Map<string, Channel>();

  constructor(
    private readonly limits: Limits,
    private readonly openPort: OpenPort,
  ) {
    this.root = new Scope(limits);
  }

  /** The root comes first. */
  get all(): Scope[] {
    return [this.root, ...this.byId.values()];
  }

  get(id: string): Scope {
    const scope = id === this.root.access.id ? this.root : this.byId.get(id);
    if (!scope) throw new InputError('This scope does not exist: it was closed, or the server has restarted', 404);
    return scope;
  }

  /** A browser may send the cookie more than once, and may still have one of a closed scope. */
  forCookie(header: string | undefined): Scope {
    if (header === undefined || this.byId.size === 0) return this.root;
    const named = [...header.matchAll(COOKIE)].map(([, id = '']) => this.byId.get(id));
    return named.findLast(Boolean) ?? this.root;
  }

  async create(channel?: Channel): Promise<Scope> {
    checkLimit(this.limits, 'scopes', this.byId.size);
    const scope = new Scope(this.limits);
    scope.access.channel = channel;
    this.byId.set(scope.access.id, scope);
    try {
      scope.access.port = await this.openPort(scope);
    } finally {
      if (!scope.access.port || !this.byId.has(scope.access.id)) await this.close(scope);
    }
    return scope;
  }

  async close(scope: Scope): Promise<void> {
    this.byId.delete(scope.access.id);
    await scope.close();
    await scope.access.port?.close();
  }

  async closeAll(): Promise<void> {
    await Promise.all([this.root.close(), ...[...this.byId.values()].map((scope) => this.close(scope))]);
    for (const channel of this.channels.values()) channel.close();
  }

  /** What a test process owns ends with it, so that no request waits for the dead. */
  openChannel(res: ServerResponse): void {
    const channel: Channel = new (require('./channel').Channel)(res);
    this.channels.set(channel.id, channel);
    res.on('close', () => {
      this.channels.delete(channel.id);
      for (const scope of this.all) {
        if (scope.access.channel === channel) void this.close(scope);
        else scope.rules.removeAllOf(channel);
      }
    });
  }

  channel(id: string | undefined): Channel | undefined {
    const channel = id === undefined ? undefined : this.channels.get(id);
    if (id !== undefined && !channel) throw new InputError('channel is not open');
    return channel;
  }
}
