import type { IncomingHttpHeaders } from 'node:http';
import { withoutQuery } from '../../http/paths';
import type { Call } from '../calls/call';
import { type Variant, variantOf } from '../calls/vary';
import type { Watch } from '../watch';
import { LONG, placeOf, type Step, waitOf } from './causes';
import { FlowDraft } from './flow-draft';
import { type Entry, lineOf } from './flow-file';
import type { Folder } from './folder';
import { type Form, Negotiation } from './negotiation';
import { Touches } from './touches';

/** How many of the latest steps are searched for in an answer, and the most bytes that this may take together. */
const SEARCHED_STEPS = 50;
const SEARCHED_BYTES = SEARCHED_STEPS * 1024 * 1024;

/** One request, from its start until its answer is saved. */
export interface Visit {
  call: Call;
  began: number;
  watch: Watch;
  step?: Step;
  /** The first step that had not ended when it began. */
  firstOpen: number;
  entry?: Entry;
}

export interface Outcome {
  file: { name: string; text: string };
  status: number;
  /** As the backend sent it. */
  body: Buffer;
  vary?: Variant;
  form: Form;
  ended: number;
  isStream?: boolean;
}

interface Line {
  last: Entry;
  firstOpen: number;
  /** The latest step that touches it and that it has been read after. */
  confirmed: number;
}

const pathOf = ({ request }: Pick<Entry, 'request'>): string => withoutQuery(request);

/** Gives each answer of one journey its place, as it comes. */
export class FlowRecorder {
  readonly draft: FlowDraft;
  private readonly running = new Set<Step>();
  /** The steps of the latest request. The operations of a batch run one after the other. */
  private batch: { message?: object; steps: Step[] } = { steps: [] };
  private readonly lines = new Map<string, Line>();
  /** By call: the headers that its last answer depended on. */
  private readonly varies = new Map<string, string>();
  private readonly touches = new Touches();
  private readonly negotiation = new Negotiation();
  /** By path: the requests that the backend keeps waiting, and answers that would wait if theirs proved to be one. */
  private readonly longPolls = new Set<string>();
  private readonly doubtful = new Map<string, Array<{ entry: Entry; cue: string }>>();

  constructor(
    private readonly folder: Folder,
    spec: string | undefined,
    keeps: boolean,
  ) {
    this.draft = new FlowDraft(folder, spec, keeps);
    for (const entry of this.draft.entries)
      this.lines.set(lineOf(entry), { last: entry, firstOpen: this.draft.steps.length + 1, confirmed: 0 });
  }

  isLongPoll(call: Call): boolean {
    return this.longPolls.has(pathOf(call));
  }

  /** The answer that this journey has last recorded for a call. */
  latest(call: Call): string | undefined {
    return this.lines.get(call.id)?.last.answer;
  }

  begin(call: Call, began: number, watch: Watch, message?: object): Visit {
    const { steps } = this.draft;
    if (!message || message !== this.batch.message) this.batch = { message, steps: [] };
    const open = [...this.running]
      .filter((step) => began - step.began < LONG && !this.batch.steps.includes(step))
      .map(({ number }) => number);
    const visit = { call, began, watch, firstOpen: Math.min(steps.length + 1, ...open) };
    if (!call.isStep) return visit;
    const step = {
      number: steps.length + 1,
      call: call.id,
      request: call.request,
      write: call.declaresWrite || undefined,
      values: call.values,
      began,
    };
    steps.push(step);
    this.running.add(step);
    this.batch.steps.push(step);
    return { ...visit, step, firstOpen: step.number + 1 };
  }

  /** For a request whose answer is not saved. A step still has its place, since it may have changed later answers. */
  skip({ step, call, entry }: Visit, ended: number, status = 0): void {
    if (entry?.pending) this.draft.remove(entry);
    if (!step || !this.running.has(step)) return;
    this.endStep(step, ended, status);
    const skipped = { step: step.number, request: call.request, call: call.id, write: step.write };
    // On a socket from an earlier spec, messages may be all that this one has.
    if (call.key.method === 'SEND') this.draft.add(skipped);
    else this.draft.addQuietly(skipped);
  }

  leavePending(visit: Visit, now: number, asked: IncomingHttpHeaders): void {
    const { call, step } = visit;
    if (visit.entry) return;
    const vary = variantOf(asked, { vary: this.varies.get(call.id) ?? '' });
    // A read that is only slow this time has its earlier answer.
    if (
      now - visit.began < LONG &&
      !this.isLongPoll(call) &&
      !this.doubtful.has(pathOf(call)) &&
      this.lines.has(lineOf({ call: call.id, vary }))
    )
      return;
    for (const { entry, cue } of this.doubtful.get(pathOf(call)) ?? [])
      this.draft.change(entry, { waits: cue, atMost: undefined });
    if (this.doubtful.delete(pathOf(call))) this.longPolls.add(pathOf(call));
    visit.entry = { step: step?.number, request: call.request, call: call.id, vary, pending: true };
    this.draft.add(visit.entry);
  }

  save(visit: Visit, outcome: Outcome): void {
    const { call, step } = visit;
    const { file, form, ended } = outcome;
    if (visit.entry?.answer) {
      this.draft.replaceAnswer(visit.entry, file);
      return;
    }
    if (visit.entry) this.draft.remove(visit.entry);
    if (step) this.endStep(step, ended, outcome.status);
    const text = outcome.body.length <= SEARCHED_BYTES ? outcome.body.toString() : '';
    const entry: Entry = {
      step: step?.number,
      request: call.request,
      call: call.id,
      answer: file.name,
      vary: step ? outcome.vary : this.variantFor(call, outcome),
      write: step?.write,
    };
    const line = this.lines.get(lineOf(entry));
    const { mayWait, ...wait } = outcome.isStream
      ? { mayWait: undefined }
      : waitOf(visit.watch, text, visit.began, ended, this.isLongPoll(call));
    const touching = this.touches.of(call.request, (line?.confirmed ?? 0) + 1);
    const isSame = line?.last.answer === file.name && !outcome.isStream;
    Object.assign(entry, wait, isSame ? {} : this.place(visit, line, text, touching));
    // A late starter must still get each answer of a long poll.
    if (entry.waits && (!line || line.last.waits)) Object.assign(entry, { after: undefined, needs: undefined });
    const confirmed = touching.at(-1) ?? line?.confirmed ?? 0;
    if (isSame && touching.length > 0) entry.after = [confirmed, confirmed];
    // Where only steps that were still open can have changed it, they have had their effect.
    const [from = 0, to = 0] = (line && !isSame && entry.after) || [];
    const firstOpen = from >= visit.firstOpen && from === to ? to + 1 : visit.firstOpen;
    const isNews = !isSame || step || entry.waits || entry.after;
    const last = isNews ? entry : (line as Line).last;
    this.lines.set(lineOf(entry), { last, firstOpen, confirmed });
    if (!step) this.negotiation.note(last, form);
    if (entry.vary) this.varies.set(call.id, Object.keys(entry.vary).join());
    if (entry.waits && !entry.atMost) this.longPolls.add(pathOf(call));
    if (mayWait && isNews)
      this.doubtful.set(pathOf(call), [
        ...(this.doubtful.get(pathOf(call)) ?? []).slice(-SEARCHED_STEPS),
        { entry, cue: mayWait },
      ]);
    visit.entry = isNews ? entry : undefined;
    if (isNews) this.draft.add(entry, file);
    else this.draft.flush();
  }

  /** Where `Accept` proves to matter, the earlier answers move to a line for each value that it had. */
  private variantFor({ id }: Call, { vary, form }: Outcome): Variant | undefined {
    const read = { call: id, vary };
    const line = this.lines.get(lineOf(read)) as Line;
    const moved = new Set<Entry>();
    for (const [accept, entries] of this.negotiation.discover(lineOf(read), form)) {
      for (const entry of entries) {
        const own = moved.has(entry) ? { ...entry } : entry;
        moved.add(entry);
        this.draft.remove(own);
        own.vary = this.negotiation.variantOf(read, accept);
        this.draft.addQuietly(own);
        this.lines.set(lineOf(own), { ...line, last: own });
      }
      this.lines.delete(lineOf(read));
    }
    return this.negotiation.variantOf(read, form.accept);
  }

  private endStep(step: Step, ended: number, status: number): void {
    this.running.delete(step);
    step.ended = ended;
    if (status >= 400) step.write = false;
    else if (status === 201) step.write = true;
    this.touches.add(step.number, step);
  }

  private place(
    { call, step, firstOpen }: Visit,
    line: Line | undefined,
    text: string,
    touching: number[],
  ): Pick<Entry, 'after' | 'needs'> {
    const { steps, spec } = this.draft;
    if (step && (step.write || !line)) return {};
    const first = line?.firstOpen ?? 1;
    const last = step ? step.number - 1 : steps.length;
    const before = line && (this.folder.answer(line.last.answer ?? '')?.answer.body.toString() ?? '');
    const searched = Math.min(SEARCHED_STEPS, Math.floor(SEARCHED_BYTES / text.length));
    const recent = steps.slice(Math.max(first - 1, last - searched), last);
    const place = placeOf({
      request: call.request,
      text,
      before,
      first,
      recent,
      touching: touching.map((number) => steps[number - 1] as Step),
    });
    // A step may have changed its own answer, so only evidence can hold that back.
    if (step) return place.needs ? place : {};
    // Without a name, flows are told apart by where their answers stand.
    const reached = Math.max(firstOpen - 1, place.after?.[1] ?? 0);
    return !line && spec === undefined && reached > 0
      ? { ...place, after: [place.after?.[0] ?? reached, reached] }
      : place;
  }
}
