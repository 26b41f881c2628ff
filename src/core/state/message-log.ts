import type { Message } from '../../protocol/messages';
import type { Limits } from '../../protocol/options';
import type { Capture } from './capture';

export interface LoggedMessage extends Message {
  /** The handshake of its socket. */
  socket: Capture;
  /** The id of the mock that accepted it. */
  mock?: number;
  isFromPage: boolean;
  time: number;
  version: number;
}

/** The messages on a scope's WebSockets, oldest first. A socket may outlast the capture of its handshake. */
export class MessageLog {
  /** Grows with every message, and as a socket opens or closes. */
  version = 0;
  clearedAt = 0;
  /** How many the limits pushed out since the last clear. */
  dropped = 0;
  readonly entries = new Set<LoggedMessage>();
  readonly listeners = new Set<() => void>();
  private bytes = 0;

  constructor(private readonly limits: Limits) {}

  add(message: Omit<LoggedMessage, 'time' | 'version'>): void {
    const { entries, limits } = this;
    entries.add({ ...message, time: Date.now(), version: this.version + 1 });
    this.bytes += message.bytes.length;
    for (const oldest of entries) {
      if (entries.size <= limits.messages && (this.bytes <= limits.captureBytes || entries.size === 1)) break;
      entries.delete(oldest);
      this.bytes -= oldest.bytes.length;
      this.dropped++;
    }
    this.changed();
  }

  of(socket: Capture): LoggedMessage[] {
    return socket.answer?.status === 101 ? [...this.entries].filter((message) => message.socket === socket) : [];
  }

  changed(): void {
    this.version++;
    for (const listener of this.listeners) listener();
  }

  clear(): void {
    this.entries.clear();
    [this.bytes, this.dropped, this.clearedAt] = [0, 0, this.version + 1];
    this.changed();
  }
}
