import type { Message } from '../../protocol/messages';
import type { WireClose } from '../../protocol/wire';
import type { Capture } from './capture';
import type { Channel } from './channel';

/** The server's end of one WebSocket. */
export interface Peer {
  readonly capture: Capture;
  send(message: Message): void;
  close(how: WireClose): void;
}

/** The function that answers messages, by its number in a test process. */
export interface Answerer {
  channel: Channel;
  call: number;
}

/** What a spec does on the sockets of one mock. It waits for a page when none is connected. */
export class SocketScript {
  readonly peers = new Set<Peer>();
  answerer?: Answerer;
  private waiting: Array<{ action(peer: Peer): void; isMessage: boolean }> = [];

  constructor(
    readonly protocol?: string,
    private readonly greeting?: Message,
  ) {}

  /** How many messages still wait for a page. */
  get unsent(): number {
    return this.waiting.filter(({ isMessage }) => isMessage).length;
  }

  send(message: Message): void {
    this.toAll((peer) => peer.send(message), true);
  }

  close(how: WireClose): void {
    this.toAll((peer) => {
      this.peers.delete(peer);
      peer.close(how);
    });
  }

  join(peer: Peer): void {
    this.peers.add(peer);
    if (this.greeting) peer.send(this.greeting);
    // What comes after a close is for the next page.
    while (this.peers.has(peer) && this.waiting.length > 0) this.waiting.shift()?.action(peer);
  }

  /** For the start of another spec. Pages stay connected. */
  rewind(answerer?: Answerer): void {
    this.answerer = answerer;
    this.waiting = [];
  }

  end(): void {
    if (this.peers.size > 0) this.close({ code: 1001, reason: 'The mock has ended' });
  }

  private toAll(action: (peer: Peer) => void, isMessage = false): void {
    if (this.peers.size === 0) this.waiting.push({ action, isMessage });
    for (const peer of this.peers) action(peer);
  }
}
