import type { WireEvent } from '../../protocol/wire';

interface Subscriber {
  write(text: string): void;
  end(): void;
}

/** Server-sent events that a spec pushes. Events wait for a page when none is listening. */
export class EventStream {
  private readonly subscribers = new Set<Subscriber>();
  private waiting = '';
  closed = false;

  /** True when a page that connects now would get nothing. */
  get isOver(): boolean {
    return this.closed && this.waiting === '';
  }

  push({ data, event, id }: WireEvent): void {
    const lines = data.split(/\r\n|[\r\n]/).map((line) => `data: ${line}\n`);
    const text = `${event ? `event: ${event}\n` : ''}${id === undefined ? '' : `id: ${id}\n`}${lines.join('')}\n`;
    if (this.subscribers.size === 0) this.waiting += text;
    for (const subscriber of this.subscribers) subscriber.write(text);
  }

  /** Returns a function that ends the subscription. */
  subscribe(subscriber: Subscriber): () => void {
    if (this.waiting) subscriber.write(this.waiting);
    this.waiting = '';
    if (this.closed) queueMicrotask(subscriber.end);
    else this.subscribers.add(subscriber);
    return () => this.subscribers.delete(subscriber);
  }

  close(): void {
    this.closed = true;
    for (const subscriber of this.subscribers) subscriber.end();
  }
}
