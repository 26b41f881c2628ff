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

/** The events from `first` on whose time has come. A step that was left out holds back nothing once a later one has come. */
export function dueEvents(events: StreamEvent[], first: number, watch: Watch): StreamEvent[] {
  const rest = events.slice(first);
  const reached = rest.findLastIndex(({ after }) => after !== undefined && watch.has(after));
  const end = rest.findIndex(({ after }, index) => index > reached && after !== undefined);
  return end < 0 ? rest : rest.slice(0, end);
}
