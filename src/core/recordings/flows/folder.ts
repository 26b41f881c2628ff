import { readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { messageOf } from '../../../protocol/validate';
import { FileCache, stampOf, writeAtomically } from '../files';
import { callIn, type ParsedAnswer, parseAnswer } from './answer-file';
import { type Flow, isFlowName, parseFlow } from './flow-file';

interface Listing {
  stamp?: string;
  time: number;
  names: string[];
  answers: Map<string, string[]>;
  flowNames: string[];
  /** True if there are files of version 1 or of prism. */
  hasOthers: boolean;
  /** The flows that have each call. Read when first asked for. */
  flows?: Map<string, string[]>;
  damages: string[];
}

function addTo(map: Map<string, string[]>, key: string, value: string): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

/** The files of version 2 in one folder, read on demand and again when they change. */
export class Folder {
  /** The answers that have been read or written. */
  readonly used = new Set<string>();
  private readonly answerCache = new FileCache(parseAnswer);
  private readonly flowCache = new FileCache(parseFlow);
  private listing?: Listing;

  constructor(readonly path: string) {}

  get names(): string[] {
    return this.listed.names;
  }

  get hasOthers(): boolean {
    return this.listed.hasOthers;
  }

  /** Why some flows could not be read. */
  get damages(): string[] {
    return this.listed.damages;
  }

  pathOf(name: string): string {
    return this.path + sep + name;
  }

  /** Lists the folder again if it has changed, but not within `rest` milliseconds of the last time. */
  refresh(rest = 0): void {
    if (this.listing && Date.now() - this.listing.time < rest) return;
    if (this.listing?.stamp === undefined || this.listing.stamp !== this.stamp()) this.listing = undefined;
  }

  answersTo(call: string): string[] {
    return this.listed.answers.get(call) ?? [];
  }

  flowsWith(call: string): string[] {
    const { listed } = this;
    if (!listed.flows) {
      listed.flows = new Map();
      for (const name of listed.flowNames) {
        try {
          for (const id of this.flow(name)?.calls.keys() ?? []) addTo(listed.flows, id, name);
        } catch (error) {
          listed.damages.push(messageOf(error));
        }
      }
    }
    return listed.flows.get(call) ?? [];
  }

  answer(name: string): ParsedAnswer | undefined {
    this.used.add(name);
    return this.answerCache.read(this.pathOf(name));
  }

  flow(name: string): Flow | undefined {
    return this.flowCache.read(this.pathOf(name));
  }

  /** Recording again is how a damaged file gets mended, but that of a newer flowmock is not damaged. */
  readableFlow(name: string): Flow | undefined {
    try {
      return this.flow(name);
    } catch (error) {
      if (/needs a newer flowmock/.test(String(error))) throw error;
      return undefined;
    }
  }

  textOf(name: string): string | undefined {
    try {
      return readFileSync(this.pathOf(name), 'utf8');
    } catch {
      return undefined;
    }
  }

  write(name: string, text: string): void {
    this.used.add(name);
    if (this.textOf(name) !== text) writeAtomically(this.pathOf(name), text);
  }

  /**
   * Deletes those of these answers that no flow has. Another process writes its flow before its answer, so an answer
   * that is put aside first is either found in that flow, or written anew.
   */
  prune(names: string[]): void {
    const aside = (name: string): string => this.pathOf(`.${process.pid}-${name}.tmp`);
    const isUsed = (name: string): boolean =>
      this.flowsWith(callIn(name) ?? '').some((flow) =>
        this.flow(flow)?.entries.some(({ answer }) => answer === name),
      ) || this.damages.length > 0;
    if (names.length === 0) return;
    this.listing = undefined;
    const unused = [...new Set(names)].filter((name) => !isUsed(name) && this.textOf(name) !== undefined);
    for (const name of unused) renameSync(this.pathOf(name), aside(name));
    this.listing = undefined;
    for (const name of unused) {
      if (isUsed(name)) renameSync(aside(name), this.pathOf(name));
      else rmSync(aside(name));
    }
    this.listing = undefined;
  }

  private stamp(): string | undefined {
    try {
      return stampOf(statSync(this.path));
    } catch {
      return 'none';
    }
  }

  private get listed(): Listing {
    if (this.listing) return this.listing;
    const stamp = this.stamp();
    const names =
      stamp === 'none'
        ? []
        : readdirSync(this.path)
            .filter((name) => !name.startsWith('.') && !name.endsWith('.404'))
            .sort();
    const listing: Listing = {
      stamp,
      time: Date.now(),
      names,
      answers: new Map(),
      flowNames: [],
      hasOthers: false,
      damages: [],
    };
    for (const name of names) {
      const call = callIn(name);
      if (call) addTo(listing.answers, call, name);
      else if (isFlowName(name)) listing.flowNames.push(name);
      else listing.hasOthers = true;
    }
    this.listing = listing;
    return listing;
  }
}
