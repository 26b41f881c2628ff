import { readdirSync } from 'node:fs';
import { relative, sep } from 'node:path';
import type { ServerOptions, UpstreamOptions } from '../../protocol/options';
import { secretTest } from '../../protocol/secrets';
import { type Answer, createAnswer, JSON_TYPE } from '../http/answer';
import type { RequestView } from '../http/request-view';
import { cleanResponse, OWN_ORIGIN } from './clean-response';
import { closestRecordings } from './closest-recordings';
import { FileCache, pathIn, writeAtomically, writeDraft } from './files';
import { byPosition, chooseResponse, isWrite, type Position, type Writes } from './position';
import * as prism from './prism-format';
import {
  parseRecording,
  printRecording,
  printResponse,
  type RecordedResponse,
  type Recording,
} from './recording-format';
import type { Asked, Recorder, RecordingMiss, RecordingStore } from './recording-store';
import { fileNameOf, type KeyRules, keyOf, type RequestKey } from './request-key';

const DRAFT = createAnswer(200, { 'content-type': JSON_TYPE }, Buffer.from('{}'));

export type StoreOptions = UpstreamOptions & Pick<ServerOptions, 'legacyRoutes'>;

interface Place {
  key: RequestKey;
  name: string;
  file: string;
}

function sorted(writes: Writes): Writes | undefined {
  const names = Object.keys(writes).sort();
  return names.length > 0 ? Object.fromEntries(names.map((name) => [name, writes[name] as number])) : undefined;
}

/** Recordings in flowmock's own format, with a file for each request. Files that prism wrote replay too. */
export class FolderStore implements RecordingStore {
  private readonly rules: KeyRules;
  private readonly cache = new FileCache<Recording & { method?: string }>((document) => {
    if (!prism.isPrismRecording(document)) return parseRecording(document);
    const { method, answer } = prism.parsePrismRecording(document);
    return { method, request: undefined, responses: [{ answer }] };
  });

  constructor(
    private readonly folder: string,
    private readonly options: StoreOptions,
    private readonly rewrite: (url: string) => string,
  ) {
    const { ignoreParameters, ignoreJsonFields, redact, keep } = options;
    this.rules = { ignoreParameters, ignoreJsonFields, isSecret: secretTest(redact, keep) };
  }

  find({ request, positions }: Asked, mode: 'mock' | 'mockrecord'): Answer | undefined {
    const position = positions.in(this.folder);
    const { name, file } = this.placeOf(request);
    const writes = isWrite(request);
    if (mode === 'mockrecord' && !writes && position.isStale(name)) return undefined;
    const own = (): Recording | undefined => this.cache.read(file);
    const override = (): Recording | undefined => this.readPrism(request, mode, '.override');
    // Looking for an override first costs every replay, so that is done only where /_prism can make one.
    const first = this.options.legacyRoutes ? (override() ?? own()) : (own() ?? override());
    const recording = first ?? this.readPrism(request, mode, '');
    if (!recording) return undefined;
    const { answer } = chooseResponse(recording.responses, position.seen);
    if (writes) position.addWrite(name, false);
    const headers = { ...answer.headers };
    if (headers.location) headers.location = String(headers.location).replace(OWN_ORIGIN, request.origin);
    return { ...answer, headers };
  }

  startRecording({ request, positions }: Asked): Recorder {
    const position = positions.in(this.folder);
    const warning = `${request} is recorded from a backend that did not get the replayed writes before it. If they matter, use record mode`;
    return {
      warning: position.isAhead && !isWrite(request) ? warning : undefined,
      save: this.saverFor(request, position),
    };
  }

  /** Gives the function that saves the response, and says whether it did. */
  saverFor(request: RequestView, position: Position): (answer: Answer) => boolean {
    const place = this.placeOf(request);
    const writes = isWrite(request);
    const before = position.live;
    // The first response to a write stands for all, so that its file does not depend on what ran beside it.
    const after = writes && !before[place.name] ? undefined : sorted(before);
    position.noteFetch(place.name);
    return (answer) => {
      if (writes) position.addWrite(place.name, true);
      if (!this.shouldSave(request, answer)) return false;
      this.save(place, { after, answer: cleanResponse(answer, request.origin, this.rules.isSecret) });
      return true;
    };
  }

  miss({ request }: Asked): RecordingMiss {
    const { key, file } = this.placeOf(request);
    const closest = closestRecordings(key, this.names(), (name) => this.cache.read(pathIn(this.folder, name))?.request);
    const draft = writeDraft(file, printRecording(key, [{ answer: DRAFT }]));
    return { closest, draft: draft && relative('.', draft) };
  }

  private placeOf(request: RequestView): Place {
    const key = keyOf(request, this.rules);
    const { recordingName } = this.options;
    if (recordingName) {
      const name = recordingName(request.toRequest());
      return { key, name, file: pathIn(this.folder, name) };
    }
    const name = fileNameOf(key);
    return { key, name, file: this.folder + sep + name };
  }

  private readPrism(request: RequestView, mode: string, suffix: string): Recording | undefined {
    const url = prism.filterUrl(this.rewrite(request.url), this.rules.ignoreParameters);
    for (const spelling of new Set([...prism.bodySpellings(request), ''])) {
      const names = [prism.hashedName(url, spelling), prism.readableName(url, spelling)];
      for (const name of names.flatMap((one) => [prism.siblingName(one, request.method), one])) {
        const found = this.cache.read(pathIn(this.folder, name + suffix));
        if (found && (mode === 'mock' || (found.method ?? request.method) === request.method)) return found;
      }
    }
    return undefined;
  }

  private shouldSave(request: RequestView, { status, headers }: Answer): boolean {
    const { recordStatuses, shouldRecord } = this.options;
    const fits = (rule: number | string): boolean => String(status).startsWith(String(rule).replace('xx', ''));
    const verdict: unknown = !shouldRecord || shouldRecord(request.toRequest(), { status, headers });
    if (verdict instanceof Promise) throw new Error('shouldRecord must answer at once, not with a promise');
    return Boolean(verdict) && (recordStatuses?.some(fits) ?? true);
  }

  /** Keeps the responses from other positions, which other specs or other processes may have recorded. */
  private save({ key, file }: Place, response: RecordedResponse): void {
    const others = this.readable(file).filter((other) => byPosition(other, response) !== 0);
    const print = ({ answer }: RecordedResponse): string => printResponse({ answer }, key.method);
    const standIn = others.length > 0 ? chooseResponse(others, response.after ?? {}) : undefined;
    const isNews = !standIn || byPosition(standIn, response) > 0 || print(standIn) !== print(response);
    writeAtomically(file, printRecording(key, isNews ? [...others, response].sort(byPosition) : others));
  }

  /** Recording again is how a damaged file gets mended. */
  private readable(file: string): RecordedResponse[] {
    try {
      return this.cache.read(file)?.responses ?? [];
    } catch (error) {
      if (/needs a newer flowmock/.test(String(error))) throw error;
      return [];
    }
  }

  private names(): string[] {
    try {
      return readdirSync(this.folder).filter((name) => name.endsWith('.json'));
    } catch {
      return [];
    }
  }
}
