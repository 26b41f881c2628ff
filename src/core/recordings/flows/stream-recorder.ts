import { StringDecoder } from 'node:string_decoder';
import type { Head } from '../../http/answer';
import type { StreamEvent } from '../recording-store';
import type { Watch } from '../watch';
import { cueAmong, isEchoed } from './causes';

const EVENT_END = /(?<=\r\n\r\n|\n\n|\r\r)/;
const LINE_END = /(?<=\n)/;

/** What parts a stream of this type, or nothing for a response that is one whole. */
export function separatorOf({ status, headers }: Head): RegExp | undefined {
  const type = String(headers['content-type']).toLowerCase();
  if (status !== 200 || headers['content-encoding']) return undefined;
  if (type.startsWith('text/event-stream')) return EVENT_END;
  return /ndjson|jsonl|stream\+json/.test(type) && !headers['content-length'] ? LINE_END : undefined;
}

/** Cuts a stream into events, and notes the step that each came after. */
export class EventCollector {
  readonly events: StreamEvent[] = [];
  private readonly decoder = new StringDecoder();
  private rest = '';
  /** How many of the watched steps the events have passed. */
  private passed = 0;

  constructor(
    private readonly separator: RegExp,
    private readonly watch: Watch,
    private readonly clean: (text: string) => string,
  ) {}

  add(chunk: Buffer): void {
    // The mark keeps the last part apart, also where it is empty.
    const parts = `${this.rest}${this.decoder.write(chunk)}\0`.split(this.separator);
    this.rest = (parts.pop() ?? '').slice(0, -1);
    for (const text of parts) this.push(text);
  }

  end(): void {
    this.push(this.rest + this.decoder.end());
    this.rest = '';
  }

  private push(text: string): void {
    // How many heartbeats come depends on how long the spec takes.
    if (text.replace(/^:.*/gm, '').trim() === '') return;
    const watched = cueAmong(this.watch.since.slice(this.passed), text);
    if (watched) this.passed = this.watch.since.lastIndexOf(watched) + 1;
    const needs = (watched && (watched.step.write || isEchoed(watched, text))) || undefined;
    this.events.push({ after: watched?.cue, needs, text: this.clean(text) });
  }
}
