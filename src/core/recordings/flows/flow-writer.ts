import { closeSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { writeAtomically, writeIfFree } from '../files';
import { sha256 } from '../request-key';
import { type Entry, FLOW_END, type FlowHead, flowNameOf, printEntry, printFlow } from './flow-file';
import type { Folder } from './folder';

/** Keeps one flow on disk while it grows. */
export class FlowWriter {
  /** The answers of the recordings that this one has replaced. */
  readonly replaced: string[] = [];
  private own?: { name: string; ino: number; size: number };

  constructor(private readonly folder: Folder) {}

  owns(name: string): boolean {
    return this.own?.name === name;
  }

  write(head: FlowHead, entries: Entry[]): void {
    const text = printFlow(head, entries);
    const mine = this.isIntact() ? this.own?.name : undefined;
    const name =
      head.spec === undefined
        ? this.writeNameless(head, entries, text, mine)
        : this.replace(flowNameOf(head.spec), text, mine);
    if (mine && mine !== name) rmSync(this.folder.pathOf(mine), { force: true });
    const { ino, size } = statSync(this.folder.pathOf(name));
    this.own = { name, ino, size };
  }

  /** Adds to the end, so that a long flow costs no more for each call. Gives false if the file is no longer this one's. */
  append(entry: Entry): boolean {
    if (!this.own || !this.isIntact()) return false;
    const at = this.own.size - FLOW_END.length;
    const file = openSync(this.folder.pathOf(this.own.name), 'r+');
    try {
      this.own.size = at + writeSync(file, `,\n${printEntry(entry)}${FLOW_END}`, at);
    } finally {
      closeSync(file);
    }
    return true;
  }

  private isIntact(): boolean {
    const stats = this.own && statSync(this.folder.pathOf(this.own.name), { throwIfNoEntry: false });
    return stats !== undefined && stats.ino === this.own?.ino && stats.size === this.own.size;
  }

  private replace(name: string, text: string, mine?: string): string {
    const old = name === mine ? undefined : this.folder.readableFlow(name);
    // An open one may be another browser's, which still counts on its answers.
    if (old && !old.head.open) this.replaced.push(...old.entries.flatMap(({ answer }) => answer ?? []));
    writeAtomically(this.folder.pathOf(name), text);
    return name;
  }

  /**
   * It is named after its calls, so that the same calls replace it. While it is open it may be the start of a longer
   * flow, and takes nobody's place.
   */
  private writeNameless({ open }: FlowHead, entries: Entry[], text: string, mine?: string): string {
    const reads = new Set(entries.flatMap(({ step, call }) => (step ? [] : call)));
    const hash = sha256(
      [...entries.flatMap(({ step, call }) => (step ? call : [])), ...[...reads].sort()].join(),
    ).slice(0, 12);
    for (let turn = 1; ; turn++) {
      const name = `spec${turn > 1 ? `-${turn}` : ''}.${hash}.json`;
      if (name !== mine && writeIfFree(this.folder.pathOf(name), text)) return name;
      if (name === mine || (!open && !this.folder.readableFlow(name)?.head.open)) return this.replace(name, text, mine);
    }
  }
}
