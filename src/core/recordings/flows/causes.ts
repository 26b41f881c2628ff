// Works out from what was sent and answered which steps brought an answer about.
import type { Watch, Watched } from '../watch';
import type { Entry } from './flow-file';
import { isNear } from './touches';

export interface Step {
  number: number;
  request: string;
  write?: boolean;
  values: string[];
  began: number;
  ended?: number;
}

export interface Change {
  request: string;
  text: string;
  /** The answer before it. Absent for a first one. */
  before?: string;
  /** The steps since that earlier answer: the first of all, and the latest few. */
  first?: number;
  recent: Step[];
  /** Those of them that touch the read's path. */
  touching: Step[];
}

/** A request that was open this long was kept waiting on purpose. */
export const LONG = 1000;
/** How long an answer waits for a step that may have come before it by chance. */
const DOUBTFUL_WAIT = 2000;

const shows = (text: string, value: string): boolean =>
  text.includes(/^\s*[{[]/.test(text) ? JSON.stringify(value) : value);

/** Any step since the last answer may be the cause. Evidence narrows that down, and no step is ruled out by its name. */
export function placeOf({ request, text, before, first, recent, touching }: Change): Pick<Entry, 'after' | 'needs'> {
  const carriers = recent.filter(
    ({ values, write }) => write !== false && values.some((value) => shows(text, value) && !shows(before ?? '', value)),
  );
  const isSure = (step: Step): boolean =>
    before === undefined
      ? isNear(step, request)
      : step.write === true || (isNear(step, request) && request.startsWith('GET'));
  const writes = touching.filter((step) => (before === undefined ? step.request.startsWith('DELETE') : step.write));
  const sure = [...carriers.filter(isSure), ...writes].map(({ number }) => number);
  const likely = [...(before === undefined ? [] : carriers), ...touching].map(({ number }) => number).concat(sure);
  const last = recent.at(-1)?.number;
  if (sure.length > 0) return { after: [Math.min(...likely), Math.max(...likely)], needs: Math.max(...sure) };
  if (before === undefined) return likely.length > 0 ? { after: [Math.max(...likely), Math.max(...likely)] } : {};
  return first && last ? { after: [likely.length > 0 && carriers.length > 0 ? Math.min(...likely) : first, last] } : {};
}

export const isEchoed = ({ step }: Watched, text: string): boolean =>
  step.values?.some((value) => text.includes(value)) ?? false;

/** The step that a part of a stream, or a late answer, most likely came from. */
export function cueAmong(steps: Watched[], text: string): Watched | undefined {
  return (
    steps.findLast((watched) => isEchoed(watched, text)) ?? steps.findLast(({ step }) => step.write) ?? steps.at(-1)
  );
}

/**
 * Whether an answer came because of a step that was sent after its request, as a long poll's does. A read that only
 * overlaps with a step was open for about as long before it as after it.
 */
export function waitOf(
  watch: Watch,
  text: string,
  began: number,
  ended: number,
  isLongPoll: boolean,
): Pick<Entry, 'waits' | 'atMost'> & { mayWait?: string } {
  const { step, cue } = cueAmong(watch.since, text) ?? {};
  if (!step || (ended - step.time > LONG && !step.values?.some((value) => shows(text, value)))) return {};
  const idle = step.time - began;
  if (isLongPoll || idle >= LONG || step.values?.some((value) => shows(text, value))) return { waits: cue };
  return idle >= 8 && idle > 2 * (ended - step.time)
    ? { waits: cue, atMost: DOUBTFUL_WAIT, mayWait: cue }
    : { mayWait: cue };
}
