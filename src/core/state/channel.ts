import type { ServerResponse } from 'node:http';
import type { ChannelMessage, WireCallResult, WireMessage, WireRequest } from '../../protocol/wire';

export type Question = { request: WireRequest } & ({ match: number[] } | { reply: number; message?: WireMessage });

/** May refuse the result by giving a reason, and then waits for another. */
type Settle = (result?: WireCallResult) => string | undefined;

/**
 * An open response to a test process. The server asks it to run functions, and learns that the
 * process is gone when it closes.
 */
export class Channel {
  readonly id = crypto.randomUUID();
  closed = false;
  private lastCall = 0;
  private readonly calls = new Map<number, Settle>();

  constructor(private readonly res: ServerResponse) {
    // Keep-alive probes notice a machine that vanished without closing the connection.
    res.socket?.setKeepAlive(true, 10_000);
    res.writeHead(200, { 'content-type': 'application/x-ndjson', 'cache-control': 'no-store, no-transform' });
    res.on('close', () => {
      this.closed = true;
      for (const settle of this.calls.values()) settle();
    });
    this.write({ channel: this.id });
  }

  /** Calls `settle` with the result, or with nothing if the process goes first. Returns a way to stop waiting. */
  ask(question: Question, settle: Settle): () => void {
    const call = ++this.lastCall;
    this.calls.set(call, settle);
    if (this.closed) queueMicrotask(settle);
    else this.write({ call, ...question });
    return () => this.calls.delete(call);
  }

  answer(call: number, result: WireCallResult): string | undefined {
    return this.calls.get(call)?.(result);
  }

  close(): void {
    this.res.destroy();
  }

  private write(message: ChannelMessage): void {
    this.res.write(`${JSON.stringify(message)}\n`);
  }
}
