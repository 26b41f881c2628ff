import type { StepNote } from '../journey';
import type { Entry, Flow } from './flow-file';
import { Touches, touches } from './touches';

export interface Choice {
  entry: Entry;
  /** Its place in its line. */
  index: number;
  misfit?: string;
  note?: string;
}

/** The position of the first item whose number is past `number`. */
function firstPast<Item>(items: Item[], number: number, numberOf: (item: Item) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numberOf(items[middle] as Item) > number) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Follows how far a journey has come in one recorded flow. */
export class Follower {
  /** How many of the journey's steps this flow has. */
  hits = 0;
  /** The furthest step that has come, and the furthest that cannot have been a mere repeat of the call before it. */
  private progress = 0;
  private sure = 0;
  private readonly taken = new Map<string, Entry>();
  private readonly touches = new Touches();
  /** Steps of the journey that this flow does not have. */
  private readonly strays: StepNote[] = [];
  private readonly strayTouches = new Touches();
  /** By request: the furthest write that has come. */
  private readonly written = new Map<string, number>();
  /** By request: writes that came more often than recorded, or after a later one to the same place. */
  private readonly unruly = new Map<string, Entry>();

  /** `followed` is how many of the journey's steps came before this flow's start. */
  constructor(
    readonly flow: Flow,
    private followed: number,
  ) {}

  follow(steps: StepNote[]): this {
    for (; this.followed < steps.length; this.followed++) this.take(steps[this.followed] as StepNote);
    return this;
  }

  get hasStrays(): boolean {
    return this.strays.length > 0;
  }

  /** The entry for the step that was followed last, or else the nearest in the line of the variant that is asked for. */
  step(call: string, line: Entry[]): Choice | undefined {
    const taken = this.taken.get(call);
    if (!taken?.vary) return taken && { entry: taken, index: 0 };
    return {
      entry: line[Math.max(0, firstPast(line, taken.step ?? 0, ({ step = 0 }) => step) - 1)] as Entry,
      index: 0,
    };
  }

  hasReached({ after }: Entry): boolean {
    return !after || after[0] <= this.progress;
  }

  /** Chooses among the answers to one read. `served` is the place of the one that it got last. */
  read(line: Entry[], served = -1): Choice {
    let index = Math.max(0, Math.min(served, line.length - 1));
    // An answer that has changed by itself once is not held back by a step that only may be its cause.
    const isPoll = (): boolean => line.some(({ after, waits, pending }, at) => at > 0 && !after && !waits && !pending);
    for (let at = index + 1; at < line.length && this.hasReached(line[at] as Entry); at++) {
      if (this.applies(line[at] as Entry, served >= at - 1)) index = at;
    }
    const next = line[index + 1];
    if (index === served && next && (!next.after || next.waits || (!next.needs && isPoll()))) index++;
    return {
      entry: line[index] as Entry,
      index,
      misfit: this.misfitOf(line, index, served),
      note: this.noteOn(line[index + 1]),
    };
  }

  /** A write of this journey that the flow knows nothing of, and that may have changed what a read gives. */
  strayFor(request: string): StepNote | undefined {
    return this.strays[this.strayTouches.of(request, 0).at(-1) ?? -1];
  }

  private has(number: number): boolean {
    const step = this.flow.steps.get(number);
    return step ? (this.taken.get(step.call)?.step ?? 0) >= number : this.progress >= number;
  }

  private applies({ after, needs }: Entry, followsServed: boolean): boolean {
    if (needs) return this.has(needs);
    if (after && this.lacksWrite(after)) return false;
    return (
      after !== undefined && (this.progress >= after[1] || (followsServed ? this.progress : this.sure) >= after[0])
    );
  }

  /** True if some of these steps surely wrote, and only later ones have come, such as a log that is early. */
  private lacksWrite([first, last]: [number, number]): boolean {
    const { writes } = this.flow;
    const own = writes.slice(firstPast(writes, first - 1, Number), firstPast(writes, last, Number));
    return own.length > 0 && !own.some((number) => this.has(number)) && !this.has(first);
  }

  private noteWrite(entry: Entry, isAgain: boolean): void {
    const { request, step = 0 } = entry;
    const adds = request.startsWith('POST');
    const furthest = this.written.get(request) ?? 0;
    if (adds ? isAgain : step < furthest) this.unruly.set(request, entry);
    else if (request.startsWith('PUT')) this.unruly.delete(request);
    this.written.set(request, Math.max(step, furthest));
  }

  private take(note: StepNote): void {
    const all = this.flow.calls.get(note.id);
    if (!all?.[0]?.step) {
      this.strayTouches.add(this.strays.push(note) - 1, note);
      return;
    }
    const at = firstPast(all, this.progress, ({ step = 0 }) => step);
    const [earlier, next] = [all[at - 1], all[at]];
    const entry = (next && (!earlier || this.mayGoOnTo(next, note)) ? next : earlier) as Entry;
    const number = entry.step ?? 0;
    if (entry.write) this.noteWrite(entry, this.taken.get(note.id) === entry);
    if (this.taken.get(note.id) !== entry) {
      this.hits++;
      this.touches.add(number, entry);
    }
    this.taken.set(note.id, entry);
    this.progress = Math.max(this.progress, number);
    if (!note.isRepeat || entry.write) this.sure = Math.max(this.sure, number);
  }

  /** A call that the flow has more than once may be an extra one, which must not carry the journey past a write. */
  private mayGoOnTo({ step = 0, write, needs }: Entry, { isRepeat }: StepNote): boolean {
    if (write || step === this.progress + 1) return true;
    const { writes } = this.flow;
    return (
      !isRepeat && (!needs || this.has(needs)) && (writes[firstPast(writes, this.progress, Number)] ?? Infinity) >= step
    );
  }

  private nameOf(number: number): string {
    return this.flow.steps.get(number)?.request ?? `step ${number}`;
  }

  private misfitOf(line: Entry[], index: number, served: number): string | undefined {
    const entry = line[index] as Entry;
    // A later PUT to the same place makes up for an earlier one.
    const isOverwritten = (number: number): boolean =>
      this.nameOf(number).startsWith('PUT') &&
      number < (entry.needs ?? 0) &&
      this.nameOf(number) === this.nameOf(entry.needs ?? 0);
    const lacking = line
      .slice(Math.min(index, served + 1), index + 1)
      .find(({ needs, waits }) => needs && !waits && !this.has(needs) && !isOverwritten(needs));
    if (lacking?.needs) return `its answer was recorded after ${this.nameOf(lacking.needs)}, which has not come`;
    if (entry.pending || entry.waits) return undefined;
    const unruly = [...this.unruly.values()].find((write) => touches(write, entry.request));
    if (unruly) return `${unruly.request} has come more often than it was recorded, or in another order`;
    const place = line.findLast(({ after }, at) => at <= index && after)?.after?.[1] ?? 0;
    const next = line[index + 1];
    const halfway =
      next?.needs &&
      next.after &&
      next.after[0] < next.needs &&
      this.flow.steps.get(next.after[0])?.write &&
      this.has(next.after[0])
        ? next.after[0]
        : undefined;
    const later = this.touches.of(entry.request, place + 1).at(-1) ?? halfway;
    return later
      ? `no answer was recorded right after ${this.nameOf(later)}, so it got the one from before`
      : undefined;
  }

  private noteOn(next: Entry | undefined): string | undefined {
    if (!next?.after || next.waits) return undefined;
    return `Its next recorded answer comes after ${this.nameOf(next.needs ?? next.after[0])}`;
  }
}
