import { isUtf8 } from 'node:buffer';
import { join } from 'node:path';
import type { Answer } from '../../core/http/answer';
import { indentJson, jsonTextOf } from '../../core/http/json/json-text';
import { FileCache, pathIn, writeAtomically, writeDraft } from '../../core/recordings/files';
import { bodySpellings, parsePrismRecording, siblingName } from '../../core/recordings/prism-format';
import type { Asked, Recorder, RecordingMiss, RecordingStore, Replay } from '../../core/recordings/recording-store';
import { absoluteFolderOf, filteredUrl, folderOf, namesOf, withSuffix } from './names';
import type { PrismConfig, PrismRequest } from './types';

/** What a draft is called once `.404` is taken off. For a very long name that is not the name itself. */
const renamedDraft = (name: string): string => withSuffix(name, '.404').slice(0, -'.404'.length);

/** The text of `data`, and whether that is base64. */
function dataOf({ body, headers }: Answer): [text: string, isBase64: boolean] {
  const type = String(headers['content-type']);
  const json = /json|javascript/.test(type) ? jsonTextOf(body) : undefined;
  // A JSON string is kept as text, because as a value it would not replay as it came.
  if (json && !/^\s*"/.test(json)) return [indentJson(json, 1), false];
  const isBase64 = body.length > 0 && !(/json|javascript|text/.test(type) && isUtf8(body));
  return [JSON.stringify(body.toString(isBase64 ? 'base64' : 'utf8')), isBase64];
}

function print(config: PrismConfig, req: PrismRequest, answer: Answer): string {
  const { recordHeaders } = config;
  const listed = Array.isArray(recordHeaders) ? recordHeaders.map((name) => name.toLowerCase()) : [];
  // An encoding that is still there could not be undone, and the body makes no sense without it.
  const isKept = (name: string): boolean =>
    name === 'content-encoding' || (name !== 'content-length' && (recordHeaders === true || listed.includes(name)));
  const headers = Object.entries(answer.headers).filter(([name]) => isKept(name));
  const [data, isBase64] = dataOf(answer);
  const file = {
    requestUrl: filteredUrl(config, req.url),
    contentType: answer.headers['content-type'],
    method: req.method,
    statusCode: answer.status,
    data: 0,
    isBase64,
    location: answer.headers.location,
    headers: recordHeaders || headers.length > 0 ? Object.fromEntries(headers) : undefined,
  };
  return JSON.stringify(file, null, 2).replace('\n  "data": 0,', () => `\n  "data": ${data},`);
}

/** Reads and writes a folder that connect-prism can share. */
export class PrismStore implements RecordingStore {
  private readonly cache = new FileCache(parsePrismRecording);

  constructor(
    private readonly config: PrismConfig,
    private readonly rewrite: (url: string) => string,
  ) {}

  find(asked: Asked, mode: 'mock' | 'mockrecord'): Replay | undefined {
    const { method } = asked.request;
    const { names } = this.locate(asked);
    const overrides = names.map((name) => withSuffix(name, '.override'));
    const files = names.flatMap((name) => [this.siblingOf(name, method), name, renamedDraft(name)]);
    for (const name of new Set([...overrides, ...files])) {
      const found = this.cache.read(this.pathOf(name));
      if (found && (mode === 'mock' || overrides.includes(name) || (found.method ?? method) === method))
        return { answer: found.answer };
    }
    return undefined;
  }

  startRecording(asked: Asked): Recorder {
    const { config } = this;
    const { method } = asked.request;
    const { req, names } = this.locate(asked);
    const save = (answer: Answer): boolean => {
      if (config.shouldRecord && !config.shouldRecord(req, { statusCode: answer.status, headers: answer.headers }))
        return false;
      const [name] = names;
      const isTaken = (this.methodIn(name) ?? method) !== method;
      writeAtomically(this.pathOf(isTaken ? this.siblingOf(name, method) : name), print(config, req, answer));
      return true;
    };
    return { save };
  }

  miss(asked: Asked): RecordingMiss {
    const { config } = this;
    const { req, names } = this.locate(asked);
    const draft = {
      requestUrl: filteredUrl(config, req.url),
      contentType: 'application/javascript',
      statusCode: 200,
      data: {},
    };
    writeDraft(this.pathOf(renamedDraft(names[0])), JSON.stringify(draft, null, 2));
    return { text: `No mock exists for ${req.url} - (${join(folderOf(config), names[0])})` };
  }

  private locate({ message, url, request }: Asked): { req: PrismRequest; names: [string, ...string[]] } {
    const real = message ?? {};
    const spellings = bodySpellings(request);
    const { body: parsed, originalUrl = url } = real as PrismRequest;
    const body = spellings.length === 1 ? request.body.bytes : undefined;
    const req = Object.assign(Object.create(real), { url: this.rewrite(url), originalUrl, body });
    // Behind a body parser, prism hashed whatever the parsed body prints as.
    const older = parsed === undefined ? [] : [String(parsed)];
    return { req, names: namesOf(this.config, req, [...spellings, ...older]) };
  }

  private siblingOf(name: string, method: string): string {
    return withSuffix(siblingName(name, method), '');
  }

  private pathOf(name: string): string {
    return pathIn(absoluteFolderOf(this.config), name);
  }

  private methodIn(name: string): string | undefined {
    try {
      return this.cache.read(this.pathOf(name))?.method;
    } catch {
      // Recording again is how a damaged file gets mended.
      return undefined;
    }
  }
}
