// All that a folder holds, in any format, for checks that replay nothing.
import { relative } from 'node:path';
import { isObject } from '../../protocol/validate';
import type { Answer } from '../http/answer';
import { JsonDocument } from '../http/json/json-document';
import { callIn, parseAnswer } from './flows/answer-file';
import { type Entry, isFlowName } from './flows/flow-file';
import { Folder } from './flows/folder';
import { isPrismRecording, parsePrismRecording } from './prism-format';
import { parseRecording } from './v1/format';

export interface Listed {
  file: string;
  method: string;
  /** Absent where a file that someone wrote does not say. */
  url?: string;
  answer: Answer;
  /** The request headers that the answer depends on. */
  headers?: Record<string, string>;
  /** True for an answer that was only ever given after a write. */
  followsWrite?: boolean;
  isStream?: boolean;
}

function listFile(
  document: JsonDocument,
  name: string,
  usesOf: () => Array<Entry & { followsWrite: boolean }>,
): Listed[] {
  const file = document.name;
  const { request, requestUrl } = isObject(document.value) ? document.value : ({} as Record<string, unknown>);
  if (isPrismRecording(document)) {
    const { method = 'GET', answer } = parsePrismRecording(document);
    return [{ file, method, url: typeof requestUrl === 'string' ? requestUrl : undefined, answer }];
  }
  const { method = 'GET', url } = (isObject(request) ? request : {}) as { method?: string; url?: string };
  if (!callIn(name) || (document.value as { version?: unknown }).version === 1)
    return parseRecording(document).responses.map(({ answer, after }) => ({
      file,
      method,
      url,
      answer,
      followsWrite: after !== undefined,
    }));
  const { answer, stream } = parseAnswer(document);
  const uses = usesOf();
  const followsWrite = uses.length > 0 && uses.every((use) => use.followsWrite);
  return [{ file, method, url, answer, headers: uses[0]?.vary, followsWrite, isStream: stream !== undefined }];
}

/** Throws on a damaged file. */
export function listRecordings(path: string): Listed[] {
  const folder = new Folder(path);
  const usesOf = (name: string): Array<Entry & { followsWrite: boolean }> =>
    folder.flowsWith(callIn(name) ?? '').flatMap((flow) => {
      const line = folder.flow(flow)?.calls.get(callIn(name) ?? '') ?? [];
      const first = line.findIndex(({ after, waits }) => after || waits);
      return line.flatMap((entry, index) =>
        entry.answer === name ? { ...entry, followsWrite: first >= 0 && index >= first } : [],
      );
    });
  for (const name of folder.names.filter(isFlowName)) folder.flow(name);
  return folder.names
    .filter((name) => name.endsWith('.json') && !isFlowName(name))
    .flatMap((name) => {
      const document = JsonDocument.read(folder.pathOf(name), relative('.', folder.pathOf(name)));
      return document.locating(() => listFile(document, name, () => usesOf(name)));
    });
}
