import type { Limits } from '../../protocol/options';
import type { Capture } from './capture';
import { MessageLog } from './message-log';

/** Gets the capture that changed, or nothing when captures were forgotten. */
type Listener = (capture?: Capture) => void;

const KEPT_CHANGES = 1024;

/** A scope's captured requests, oldest first, within the limits on count and bytes. */
export class CaptureLog {
  /** Grows with every change. */
  version = 0;
  /** The version at which captures were last forgotten. */
  clearedAt = 0;
  lastId = 0;
  /** How many captures the limits pushed out since the last clear, and the id of the newest of them. */
  dropped = { count: 0, lastId: 0 };
  readonly messages: MessageLog;
  private entries: Array<Capture | undefined> = [];
  /** The id of the capture that changed, for each of the latest versions, in a ring. */
  private readonly changes = new Float64Array(KEPT_CHANGES);
  private first = 0;
  private bytes = 0;
  private readonly listeners = new Set<Listener>();

  constructor(private readonly limits: Limits) {
    this.messages = new MessageLog(limits);
  }

  add(capture: Capture): void {
    capture.id = ++this.lastId;
    this.entries.push(capture);
    capture.weight = 1;
    this.bytes += 1;
    const { cookie = '', authorization = '' } = capture.headers;
    // Of the headers, only these grow large.
    this.weigh(
      capture,
      capture.body.bytes.length * (capture.body.multipart ? 2 : 1) + cookie.length + authorization.length,
    );
    this.changed(capture);
  }

  /** Counts more bytes for a listed capture. */
  weigh(capture: Capture, bytes: number): void {
    if (capture.weight === 0) return;
    capture.weight += bytes;
    this.bytes += bytes;
    const { captures, captureBytes } = this.limits;
    while (this.size > captures || (this.bytes > captureBytes && this.size > 1)) this.dropOldest();
  }

  changed(capture: Capture): void {
    if (capture.weight === 0) return;
    capture.version = ++this.version;
    this.changes[this.version % KEPT_CHANGES] = capture.id;
    if (this.listeners.size > 0) for (const listener of this.listeners) listener(capture);
  }

  /** The captures with a higher id than `id`. */
  since(id = 0): Capture[] {
    let start = this.entries.length;
    while (start > this.first && (this.entries[start - 1] as Capture).id > id) start--;
    return this.entries.slice(start) as Capture[];
  }

  /** The captures that came or changed after a version since which none were forgotten, oldest first. */
  changedAfter(version: number): Capture[] {
    let oldest = this.version - version > KEPT_CHANGES ? 0 : Infinity;
    for (let at = this.version; at > version && oldest > 0; at--)
      oldest = Math.min(oldest, this.changes[at % KEPT_CHANGES] as number);
    return this.since(oldest - 1).filter((capture) => capture.version > version);
  }

  findLast(fits: (capture: Capture) => boolean): Capture | undefined {
    return this.entries.findLast((capture) => capture !== undefined && fits(capture));
  }

  /** Forgets all captures, or only some, in which case the dropped ones still count as unknown. */
  clear(isForgotten?: (capture: Capture) => boolean): void {
    const all = this.since();
    for (const capture of all) if (isForgotten?.(capture) ?? true) this.forget(capture);
    this.entries = all.filter((capture) => capture.weight > 0);
    this.first = 0;
    if (!isForgotten) this.dropped = { count: 0, lastId: 0 };
    this.clearedAt = ++this.version;
    this.messages.clear();
    for (const listener of this.listeners) listener();
  }

  /** Returns a function that stops listening. */
  listen(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private get size(): number {
    return this.entries.length - this.first;
  }

  private forget(capture: Capture): void {
    this.bytes -= capture.weight;
    capture.weight = 0;
  }

  private dropOldest(): void {
    const oldest = this.entries[this.first] as Capture;
    this.forget(oldest);
    this.dropped.count++;
    this.dropped.lastId = oldest.id;
    // Shifting a long array for every request would copy all of it.
    this.entries[this.first++] = undefined;
    if (this.first <= this.size) return;
    this.entries = this.entries.slice(this.first);
    this.first = 0;
  }
}
