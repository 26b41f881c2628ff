import type { Journey, StepNote } from './journey';
import type { Cue, StreamEvent } from './recording-store';

export interface Watched {
  step: StepNote;
  cue: Cue;
}

/** Follows a scope's steps for as long as one request is open, which may be longer than its spec. */
export class Watch {
  /** The steps since the request came. */
  readonly since: Watched[] = [];
  private readonly later = new Map<string, number>();
  private readonly listener = (step: StepNote): void => {
    // The journey has counted its own steps. Those of later journeys count on from there.
    if (this.journey.steps.at(-1) !== step) this.later.set(step.id, (this.later.get(step.id) ?? 0) + 1);
    this.since.push({ step, cue: `${step.id}#${this.countOf(step.id)}` });
    this.onStep?.();
  };

  constructor(
    private readonly journey: Journey,
    private readonly onStep?: () => void,
  ) {
    journey.trail.listeners.add(this.listener);
  }

  has(cue: Cue): boolean {
    const [id = '', count = 1] = cue.split('#');
    return this.countOf(id) >= Number(count);
  }

  close(): void {
    this.journey.trail.listeners.delete(this.listener);
  }

  private countOf(id: string): number {
    return this.journey.countOf(id) + (this.later.get(id) ?? 0);
  }
}

/** What follows from a step comes this many milliseconds after that step's own answer, which the page may need first. */
export const LAG = 10;

/**
 * Takes the events whose time has come out of `waiting`. A step that was left out holds back nothing once a later one
 * has come, except what surely came from it.
 */
export function takeDueEvents(waiting: StreamEvent[], watch: Watch): StreamEvent[] {
  const reached = waiting.findLastIndex(({ after }) => after !== undefined && watch.has(after));
  const due: StreamEvent[] = [];
  let isHeld = false;
  for (const [index, event] of waiting.splice(0).entries()) {
    if (event.after !== undefined) isHeld = index > reached || (event.needs === true && !watch.has(event.after));
    (isHeld ? waiting : due).push(event);
  }
  return due;
}
