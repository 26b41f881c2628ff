import type { Message } from '../../../protocol/messages';
import type { SocketRecorder, StreamEvent } from '../recording-store';
import type { Watch } from '../watch';
import { cueAmong } from './causes';

/** Notes a socket's messages, and the step that each of the backend's came after. */
export class MessageCollector implements Omit<SocketRecorder, 'save'> {
  readonly events: StreamEvent[] = [];
  /** How many of the watched steps the messages have passed. */
  private passed = 0;

  constructor(
    private readonly watch: Watch,
    private readonly clean: (text: string, isSent: boolean) => string,
  ) {}

  add({ bytes, isBinary }: Message, isFromPage: boolean): void {
    if (isFromPage) {
      const sent = isBinary ? `(${bytes.length} bytes)` : this.clean(bytes.toString(), true);
      // It has just been noted as a step.
      this.events.push({ sent, call: this.watch.since.at(-1)?.step.id });
    } else if (isBinary) this.events.push({ after: this.cueFor(''), base64: bytes.toString('base64') });
    else this.events.push({ after: this.cueFor(bytes.toString()), text: this.clean(bytes.toString(), false) });
  }

  close(code: number, reason?: string): void {
    this.events.push({ after: this.cueFor(''), close: code, reason: reason && this.clean(reason, false) });
  }

  private cueFor(text: string): string | undefined {
    const watched = cueAmong(this.watch.since.slice(this.passed), text);
    if (watched) this.passed = this.watch.since.lastIndexOf(watched) + 1;
    return watched?.cue;
  }
}
