// Finds the reads that a backend answers by their `Accept` header without saying so in `Vary`.
import type { Variant } from '../calls/vary';
import { type Entry, lineOf } from './flow-file';

export interface Form {
  accept: string;
  /** The media type that it got. Absent for an error or a redirect, which have types of their own. */
  type?: string;
}

interface Asker {
  type?: string;
  entries: Set<Entry>;
}

export class Negotiation {
  /** By line and `Accept`: what was answered. */
  private readonly askers = new Map<string, Map<string, Asker>>();
  private readonly negotiated = new Set<string>();

  /**
   * Gives the entries that each `Accept` has had, if this answer is the first to show that the header matters. One
   * `Accept` that gets another type after a while proves nothing.
   */
  discover(line: string, { accept, type }: Form): Array<[accept: string, entries: Entry[]]> {
    const askers = [...(this.askers.get(line) ?? [])];
    const hadOtherType = ([, asker]: [string, Asker]): boolean => asker.type !== undefined && asker.type !== type;
    const others = askers.filter(hadOtherType).map(([other]) => other);
    if (!type || others.length === 0 || others.includes(accept)) return [];
    this.negotiated.add(line);
    this.askers.delete(line);
    return askers.map(([other, { entries }]) => [other, [...entries]]);
  }

  variantOf(read: Pick<Entry, 'call' | 'vary'>, accept: string): Variant | undefined {
    return this.negotiated.has(lineOf(read)) ? { accept, ...read.vary } : read.vary;
  }

  note(entry: Entry, { accept, type }: Form): void {
    const askers = this.askers.get(lineOf(entry)) ?? new Map<string, Asker>();
    const known = askers.get(accept);
    askers.set(accept, { type: type ?? known?.type, entries: (known?.entries ?? new Set<Entry>()).add(entry) });
    this.askers.set(lineOf(entry), askers);
  }
}
