import { readdirSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { secretTest } from '../../protocol/secrets';
import type { Exchange } from '../exchange/exchange';
import { type Answer, createAnswer, JSON_TYPE } from '../http/answer';
import { sendMiss } from '../stages/miss';
import type { Capture } from '../state/capture';
import type { Upstream } from '../upstream/upstream';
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
import type { RecordingStore } from './recording-store';
import { fileNameOf, type KeyRules, keyOf, type RequestKey } from './request-key';

const DRAFT = createAnswer(200, { 'content-type': JSON_TYPE }, Buffer.from('{}'));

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
    private readonly upstream: Upstream,
  ) {
    const { ignoreParameters, ignoreJsonFields, redact, keep } = upstream.options;
    this.rules = { ignoreParameters, ignoreJsonFields, isSecret: secretTest(redact, keep) };
  }

  find({ capture, scope, engine }: Exchange, mode: 'mock' | 'mockrecord'): Answer | undefined {
    const position = scope.positionIn(this.folder);
    const { name, file } = this.placeOf(capture);
    const writes = isWrite(capture);
    if (mode === 'mockrecord' && !writes && position.isStale(name)) return undefined;
    const own = (): Recording | undefined => this.cache.read(file);
    const override = (): Recording | undefined => this.readPrism(capture, mode, '.override');
    // Looking for an override first costs every replay, so that is done only where /_prism can make one.
    const first = engine.options.legacyRoutes ? (override() ?? own()) : (own() ?? override());
    const recording = first ?? this.readPrism(capture, mode, '');
    if (!recording) return undefined;
    const { answer } = chooseResponse(recording.responses, position.seen);
    if (writes) position.addWrite(name, false);
    const headers = { ...answer.headers };
    if (headers.location) headers.location = String(headers.location).replace(OWN_ORIGIN, capture.origin);
    if (engine.noStore) headers['cache-control'] = 'no-store';
    return { ...answer, headers };
  }

  startRecording({ capture, scope, engine }: Exchange): (answer: Answer) => void {
    const position = scope.positionIn(this.folder);
    if (position.isAhead && !isWrite(capture)) {
      engine.warn(
        `${capture} is recorded from a backend that did not get the replayed writes before it. If they matter, use record mode`,
      );
    }
    return this.saverFor(capture, position);
  }

  /** Gives the function that saves the response, and says whether it did. */
  saverFor(capture: Capture, position: Position): (answer: Answer) => boolean {
    const place = this.placeOf(capture);
    const writes = isWrite(capture);
    const before = position.live;
    // The first response to a write stands for all, so that its file does not depend on what ran beside it.
    const after = writes && !before[place.name] ? undefined : sorted(before);
    position.noteFetch(place.name);
    return (answer) => {
      if (writes) position.addWrite(place.name, true);
      if (!this.shouldSave(capture, answer)) return false;
      this.save(place, { after, answer: cleanResponse(answer, capture.origin, this.rules.isSecret) });
      return true;
    };
  }

  miss(exchange: Exchange): true {
    const { key, file } = this.placeOf(exchange.capture);
    const closest = closestRecordings(key, this.names(), (name) => this.cache.read(pathIn(this.folder, name))?.request);
    const draft = writeDraft(file, printRecording(key, [{ answer: DRAFT }]));
    return sendMiss(exchange, { closest, draft: draft && relative('.', draft) });
  }

  private placeOf(capture: Capture): Place {
    const key = keyOf(capture, this.rules);
    const { recordingName } = this.upstream.options;
    if (recordingName) {
      const name = recordingName(capture.toRequest());
      return { key, name, file: pathIn(this.folder, name) };
    }
    const name = fileNameOf(key);
    return { key, name, file: this.folder + sep + name };
  }

  private readPrism(capture: Capture, mode: string, suffix: string): Recording | undefined {
    const url = prism.filterUrl(this.upstream.rewrite(capture.url), this.rules.ignoreParameters);
    for (const spelling of new Set([...prism.bodySpellings(capture), ''])) {
      const names = [prism.hashedName(url, spelling), prism.readableName(url, spelling)];
      for (const name of names.flatMap((one) => [prism.siblingName(one, capture.method), one])) {
        const found = this.cache.read(pathIn(this.folder, name + suffix));
        if (found && (mode === 'mock' || (found.method ?? capture.method) === capture.method)) return found;
      }
    }
    return undefined;
  }

  private shouldSave(capture: Capture, { status, headers }: Answer): boolean {
    const { recordStatuses, shouldRecord } = this.upstream.options;
    const fits = (rule: number | string): boolean => String(status).startsWith(String(rule).replace('xx', ''));
    const verdict: unknown = !shouldRecord || shouldRecord(capture.toRequest(), { status, headers });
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
