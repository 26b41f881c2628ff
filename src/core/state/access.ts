import type { WireHosts } from '../../protocol/wire';
import type { Channel } from './channel';

export interface Port {
  readonly port: number;
  close(): Promise<void>;
}

/** How browsers reach a scope, and what they may reach through it. A reset leaves this as it is. */
export class Access {
  port?: Port;
  /** The scope ends when this channel closes. */
  channel?: Channel;
  /** The origin at which a browser last loaded a page of the app. */
  front?: string;
  hosts: WireHosts = {};
  /** Addresses of browsers that proved to know the id. */
  readonly admitted = new Set<string>();
  private secret?: string;

  /** Hard to guess, because it admits a browser. Made late, because loading crypto slows the start. */
  get id(): string {
    this.secret ??= crypto.randomUUID();
    return this.secret;
  }
}
