// The calls of one spec, each with its answer and its place, as docs/recordings.md describes them.
import v = require('valibot');

import { fields, flag, mapOf, text, validate, wholeNumber } from '../../../protocol/validate';
import type { JsonDocument } from '../../http/json/json-document';
import type { Variant } from '../calls/vary';
import type { Cue } from '../recording-store';
import { sha256, slugFrom } from '../request-key';
import { NEWEST_VERSION, requireKnownVersion } from '../response-format';
import { callIn, versionSchema } from './answer-file';

export interface Entry {
  /** The number of a call that may have changed the backend. Reads have none. */
  step?: number;
  request: string;
  /** The id of the call. A file leaves it out where the answer's name has it. */
  call: string;
  answer?: string;
  vary?: Variant;
  /** True for a step that surely wrote, and false for one that failed. */
  write?: boolean;
  /** The first and the last step that may have brought this answer about. */
  after?: [number, number];
  /** The last step that surely did. */
  needs?: number;
  waits?: Cue;
  atMost?: number;
  pending?: boolean;
}

export interface FlowHead {
  spec?: string;
  /** Of flows without a name that disagree, the highest is the newest. */
  rank?: number;
  /** Set while it is being recorded. */
  open?: boolean;
}

const step = wholeNumber(1);
const entrySchema = v.pipe(
  fields({
    step: v.optional(step),
    request: v.optional(text, ''),
    call: v.optional(text),
    answer: v.optional(
      v.pipe(
        text,
        v.check((name) => callIn(name) !== undefined, 'must be the name of an answer file in this folder'),
      ),
    ),
    vary: v.optional(mapOf(text, text)),
    write: v.optional(flag),
    after: v.optional(
      v.union([step, v.strictTuple([step, step])], 'must be a step, or the first and the last of some'),
    ),
    needs: v.optional(step),
    waits: v.optional(text),
    atMost: v.optional(wholeNumber(0)),
    pending: v.optional(flag),
  }),
  v.check(({ call, answer }) => (call ?? answer) !== undefined, 'must have an answer or a call'),
);
const schema = fields({
  version: versionSchema,
  spec: v.optional(text),
  rank: v.optional(wholeNumber(0)),
  open: v.optional(flag),
  calls: v.array(entrySchema, 'must be an array'),
});

export const isFlowName = (name: string): boolean => /^spec[.-][^/]*json$/.test(name) && name.split('.').length === 3;
export const flowNameOf = (spec: string): string => `${slugFrom(`spec-${spec}`)}.${sha256(spec).slice(0, 12)}.json`;

/** The entries that follow each other: those of one call, and of one variant of it. */
export const lineOf = ({ call, vary }: Pick<Entry, 'call' | 'vary'>): string =>
  vary ? `${call} ${JSON.stringify(vary)}` : call;

export class Flow {
  /** By the call's id, in the order of the flow. */
  readonly calls = new Map<string, Entry[]>();
  readonly steps = new Map<number, Entry>();
  /** The numbers of the steps that surely wrote, in order. */
  readonly writes: number[];

  constructor(
    readonly head: FlowHead,
    readonly entries: Entry[],
  ) {
    for (const entry of entries.toSorted((left, right) => (left.step ?? 0) - (right.step ?? 0))) {
      const line = this.calls.get(entry.call) ?? [];
      this.calls.set(entry.call, line);
      line.push(entry);
      if (entry.step) this.steps.set(entry.step, entry);
    }
    this.writes = [...this.steps].flatMap(([number, { write }]) => (write ? number : []));
  }
}

export function parseFlow(document: JsonDocument): Flow {
  requireKnownVersion(document.value);
  const { calls, spec, rank, open } = validate(schema, document.value, 'the file');
  const entries = calls.map(
    ({ after, ...entry }): Entry => ({
      ...entry,
      call: entry.call ?? callIn(entry.answer ?? '') ?? '',
      after: typeof after === 'number' ? [after, after] : after,
    }),
  );
  return new Flow({ spec, rank, open }, entries);
}

export function printEntry({
  step: number,
  request,
  call,
  answer,
  vary,
  write,
  after,
  needs,
  waits,
  atMost,
  pending,
}: Entry): string {
  const place = after && (after[0] === after[1] ? after[0] : after);
  const shown = {
    step: number,
    request,
    call: answer ? undefined : call,
    vary,
    write,
    after: place,
    needs,
    waits,
    atMost,
    pending,
    answer,
  };
  const written = Object.entries(shown).flatMap(([name, value]) =>
    value === undefined ? [] : `"${name}": ${JSON.stringify(value)}`,
  );
  return `    { ${written.join(', ')} }`;
}

export const FLOW_END = '\n  ]\n}\n';

export function printFlow(head: FlowHead, entries: Entry[]): string {
  const start = JSON.stringify({ version: NEWEST_VERSION, ...head }, null, 2).slice(0, -2);
  return `${start},\n  "calls": [\n${entries.map(printEntry).join(',\n')}${FLOW_END}`;
}
