import { sha256 } from '../request-key';
import { callIn } from './answer-file';
import type { Step } from './causes';
import { type Entry, type Flow, flowNameOf, lineOf } from './flow-file';
import { FlowOrder } from './flow-order';
import { FlowWriter } from './flow-writer';
import type { Folder } from './folder';

/** Up to this many entries a flow is written whole each time. After that, only each time that it has doubled. */
const SHORT_FLOW = 100;

interface AnswerFile {
  name: string;
  text: string;
}

/** A flow that is being recorded, and its files. Each change is on disk when its method returns. */
export class FlowDraft {
  readonly entries: Entry[];
  readonly steps: Array<Step & { call: string }> = [];
  private readonly writer: FlowWriter;
  private order = new FlowOrder([]);
  private written = 0;
  private isStale = false;
  private isOpen = true;
  private rank?: number;

  /** With `keeps`, it goes on from what the spec has recorded before. */
  constructor(
    private readonly folder: Folder,
    readonly spec: string | undefined,
    keeps: boolean,
  ) {
    const old = keeps && spec !== undefined ? folder.readableFlow(flowNameOf(spec)) : undefined;
    this.entries = old?.entries.map((entry) => ({ ...entry })) ?? [];
    this.writer = new FlowWriter(folder);
    for (let number = 1, last = Math.max(0, ...(old?.steps.keys() ?? [])); number <= last; number++) {
      const { call = '', request = '', write } = old?.steps.get(number) ?? {};
      this.steps.push({ number, call, request, write, values: [], began: 0 });
    }
    if (spec === undefined) folder.refresh();
  }

  /** The flow is written before the answer, which is what `Folder.prune` counts on. */
  add(entry: Entry, file?: AnswerFile): void {
    if (this.spec === undefined) this.outrank(entry);
    this.entries.push(entry);
    const mayAppend =
      !this.isStale && this.isOpen && this.written > SHORT_FLOW && this.entries.length < 2 * this.written;
    if (!mayAppend || !this.writer.append(this.order.renumbered(entry))) this.write();
    if (file) this.folder.write(file.name, file.text);
  }

  /** For an entry that is not worth a file by itself. It is written with the next. */
  addQuietly(entry: Entry): void {
    this.entries.push(entry);
    this.isStale = true;
  }

  change(entry: Entry, changes: Partial<Entry>): void {
    Object.assign(entry, changes);
    this.isStale = true;
  }

  remove(entry: Entry): void {
    const index = this.entries.lastIndexOf(entry);
    if (index >= 0) this.entries.splice(index, 1);
    this.isStale = true;
  }

  flush(): void {
    if (this.isStale && this.written > 0) this.write();
  }

  replaceAnswer(entry: Entry, { name, text }: AnswerFile): void {
    const { answer: old = name } = entry;
    entry.answer = name;
    this.write();
    this.folder.write(name, text);
    if (old !== name) this.folder.prune([old]);
  }

  /** Takes secrets that have only now shown to be such out of the answers that are saved already. */
  scrub(secrets: string[], hide: (text: string) => string): void {
    for (const entry of this.entries) {
      const text = entry.answer && this.folder.textOf(entry.answer);
      if (!text || !secrets.some((secret) => text.includes(secret))) continue;
      const clean = hide(text)
        .replace(/\n *"etag": .*?(,?)$/m, (_line, comma) => (comma ? '' : '\n'))
        .replace(/,\n\n/, '\n');
      this.replaceAnswer(entry, {
        name: `${callIn(entry.answer ?? '')}.${sha256(clean).slice(0, 10)}.json`,
        text: clean,
      });
    }
  }

  /** An answer that comes later is still added. */
  close(): void {
    this.isOpen = false;
    if (this.written === 0) return;
    this.write();
    this.folder.prune(this.writer.replaced.splice(0));
  }

  private write(): void {
    this.order = new FlowOrder(this.steps);
    this.writer.write(
      { spec: this.spec, rank: this.rank, open: this.isOpen || undefined },
      this.order.sorted(this.entries),
    );
    this.written = Math.max(1, this.entries.length);
    this.isStale = false;
  }

  /** Where an older flow without a name has another answer at the same place, the newer has to win. */
  private outrank(entry: Entry): void {
    const stepBefore = (
      steps: (number: number) => { call: string } | undefined,
      { after, step }: Entry,
    ): string | undefined => steps(step ? step - 1 : (after?.[1] ?? 0))?.call;
    const own = stepBefore((number) => this.steps[number - 1], entry);
    const disagrees = (flow: Flow): boolean =>
      (flow.calls.get(entry.call) ?? []).some(
        (other) =>
          lineOf(other) === lineOf(entry) &&
          other.answer !== entry.answer &&
          stepBefore((number) => flow.steps.get(number), other) === own,
      );
    const agrees = (flow: Flow): boolean =>
      (flow.calls.get(entry.call) ?? []).some(({ answer }) => answer === entry.answer);
    for (const name of this.folder.flowsWith(entry.call)) {
      const flow = this.writer.owns(name) ? undefined : this.folder.readableFlow(name);
      if (
        !flow ||
        flow.head.spec !== undefined ||
        (flow.head.rank ?? 0) < (this.rank ?? 0) ||
        agrees(flow) ||
        !disagrees(flow)
      )
        continue;
      this.rank = (flow.head.rank ?? 0) + 1;
      this.isStale = true;
    }
  }
}
