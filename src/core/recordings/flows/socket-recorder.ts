import type { Message } from '../../../protocol/messages';
import { numberedOf } from '../calls/socket-calls';
import type { SocketRecorder, StreamEvent } from '../recording-store';
import type { Watch } from '../watch';
import { cueAmong } from './causes';

/** Notes a socket's messages, and the step that each of the backend's came after. */
export class MessageCollector implements Omit<SocketRecorder, 'save'> {
  readonly events: StreamEvent[] = [];
  /** How many of the watched steps the messages have passed. */
  private passed = 0;
  /** How many binary messages still belong to socket.io's last packet. */
  private attachments = 0;
  /** Where each numbered call stands among those steps. */
  private readonly calls = new Map<string, number>();

  constructor(
    private readonly watch: Watch,
    private readonly clean: (text: string, isSent: boolean) => string,
  ) {}

  add({ bytes, isBinary }: Message, isFromPage: boolean): void {
    if (isFromPage) {
      const sent = isBinary ? `(${bytes.length} bytes)` : this.clean(bytes.toString(), true);
      // It has just been noted as a step.
      const at = this.watch.since.length - 1;
      const numbered = isBinary ? undefined : numberedOf(bytes.toString());
      if (numbered && !numbered.isAnswer) this.calls.set(numbered.key, at);
      this.events.push({ sent, call: this.watch.since[at]?.step.id });
    } else if (isBinary) this.events.push({ after: this.cueFor(''), base64: bytes.toString('base64') });
    else this.events.push({ after: this.cueFor(bytes.toString()), text: this.clean(bytes.toString(), false) });
  }

  close(code: number, reason?: string): void {
    this.events.push({ after: this.cueFor(''), close: code, reason: reason && this.clean(reason, false) });
  }

  private cueFor(text: string): string | undefined {
    if (text === '' && this.attachments-- > 0) return undefined;
    this.attachments = Number(/^4[56](\d+)-/.exec(text)?.[1] ?? 0);
    const numbered = numberedOf(text);
    const own = numbered?.isAnswer ? this.calls.get(numbered.key) : undefined;
    // An answer follows its own call, whatever else was sent meanwhile, unless it has waited for a write.
    if (own !== undefined) {
      const awaited = this.watch.since.findLastIndex(({ step }, at) => at > own && step.write);
      this.passed = Math.max(this.passed, own + 1, awaited + 1);
      return this.watch.since[Math.max(own, awaited)]?.cue;
    }
    const watched = cueAmong(this.watch.since.slice(this.passed), text);
    if (watched) this.passed = this.watch.since.lastIndexOf(watched) + 1;
    return watched?.cue;
  }
}
