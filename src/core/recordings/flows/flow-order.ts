import type { Step } from './causes';
import { type Entry, lineOf } from './flow-file';

interface Place {
  number: number;
  /** The numbers that the steps of its group have between them. */
  first: number;
  last: number;
}

/** Puts a flow in an order that does not depend on which of two calls that ran together came first. */
export class FlowOrder {
  private readonly places = new Map<number, Place>();

  constructor(steps: Array<Step & { call: string }>) {
    for (let start = 0, end = 1; start < steps.length; start = end++) {
      const { ended = 0, number: first } = steps[start] as Step;
      // One that stays open for long, as a long poll does, did not run together with all that came meanwhile.
      while ((steps[end]?.began ?? Infinity) < Math.min(ended, (steps[start] as Step).began + 100)) end++;
      const group = steps.slice(start, end).sort((left, right) => compare(left.call, right.call));
      for (const [index, { number }] of group.entries())
        this.places.set(number, { number: first + index, first, last: first + group.length - 1 });
    }
  }

  renumbered(entry: Entry): Entry {
    const at = (number: number): Place => this.places.get(number) ?? { number, first: number, last: number };
    const { step, after, needs } = entry;
    return {
      ...entry,
      step: step && at(step).number,
      needs: needs && at(needs).number,
      after: after && [at(after[0]).first, at(after[1]).last],
    };
  }

  /** Each read stands after the step that it follows, by its name. */
  sorted(entries: Entry[]): Entry[] {
    const reached = new Map<string, number>();
    const placed = entries.map((original) => {
      const entry = this.renumbered(original);
      const place = entry.step ?? Math.max(reached.get(lineOf(entry)) ?? 0, entry.after?.[1] ?? 0);
      reached.set(lineOf(entry), place);
      return { entry, place: 2 * place + Number(!entry.step) };
    });
    return placed
      .sort((left, right) => left.place - right.place || compare(lineOf(left.entry), lineOf(right.entry)))
      .map(({ entry }) => entry);
  }
}

const compare = (left: string, right: string): number => Number(left > right) - Number(left < right);
