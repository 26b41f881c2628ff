import { relative, sep } from 'node:path';
import { secretTest } from '../../../protocol/secrets';
import { type Answer, createAnswer, JSON_TYPE } from '../../http/answer';
import type { RequestView } from '../../http/request-view';
import { FileCache, pathIn, writeAtomically, writeDraft } from '../files';
import * as prism from '../prism-format';
import type { ReplayMode, StoreOptions } from '../recording-store';
import { idOf, type KeyRules, keyOf, type RequestKey } from '../request-key';
import { cleanResponse, OWN_ORIGIN } from './clean-response';
import { parseRecording, printRecording, printResponse, type RecordedResponse, type Recording } from './format';
import { byPosition, chooseResponse, isWrite, type Position, type Writes } from './position';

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

/** A file for each request: in format version 1, which `recordingName` and drafts still use, or as prism wrote it. */
export class StoreV1 {
  /** The paths of the files that have been read or written. */
  readonly used = new Set<string>();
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

  /** The answer that `/_prism` has put in place of any other. */
  override(request: RequestView, mode: ReplayMode): Answer | undefined {
    return this.readPrism(request, mode, '.override')?.responses[0]?.answer;
  }

  find(request: RequestView, position: Position, mode: ReplayMode): Answer | undefined {
    const { name, file } = this.placeOf(request);
    if (mode === 'mockrecord' && !isWrite(request) && position.isStale(name)) return undefined;
    const recording =
      this.read(file) ?? this.readPrism(request, mode, '.override') ?? this.readPrism(request, mode, '');
    if (!recording) return undefined;
    const { answer } = chooseResponse(recording.responses, position.seen);
    const { location } = answer.headers;
    return location
      ? { ...answer, headers: { ...answer.headers, location: String(location).replace(OWN_ORIGIN, request.origin) } }
      : answer;
  }

  nameOf(request: RequestView): string {
    return this.placeOf(request).name;
  }

  /** Gives the path of the draft, if there is one now. */
  leaveDraft(request: RequestView): string | undefined {
    const { key, file } = this.placeOf(request);
    const draft = writeDraft(file, printRecording(key, [{ answer: DRAFT }]));
    return draft && relative('.', draft);
  }

  /** Gives the function that saves the response. */
  saverFor(request: RequestView, position: Position): (answer: Answer) => undefined {
    const place = this.placeOf(request);
    const writes = isWrite(request);
    const before = position.live;
    // The first response to a write stands for all, so that its file does not depend on what ran beside it.
    const after = writes && !before[place.name] ? undefined : sorted(before);
    position.noteFetch(place.name);
    return (answer) => {
      this.save(place, { after, answer: cleanResponse(answer, request.origin, this.rules.isSecret) });
    };
  }

  private read(file: string): (Recording & { method?: string }) | undefined {
    const found = this.cache.read(file);
    if (found) this.used.add(file);
    return found;
  }

  private placeOf(request: RequestView): Place {
    const key = keyOf(request, this.rules);
    const { recordingName } = this.options;
    if (recordingName) {
      const name = recordingName(request.toRequest());
      return { key, name, file: pathIn(this.folder, name) };
    }
    const name = `${idOf(key)}.json`;
    return { key, name, file: this.folder + sep + name };
  }

  private readPrism(request: RequestView, mode: string, suffix: string): Recording | undefined {
    const url = prism.filterUrl(this.rewrite(request.url), this.rules.ignoreParameters);
    for (const spelling of new Set([...prism.bodySpellings(request), ''])) {
      const names = [prism.hashedName(url, spelling), prism.readableName(url, spelling)];
      for (const name of names.flatMap((one) => [prism.siblingName(one, request.method), one])) {
        const found = this.read(pathIn(this.folder, name + suffix));
        if (found && (mode === 'mock' || (found.method ?? request.method) === request.method)) return found;
      }
    }
    return undefined;
  }

  /** Keeps the responses from other positions, which other specs or other processes may have recorded. */
  private save({ key, file }: Place, response: RecordedResponse): void {
    this.used.add(file);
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
}
