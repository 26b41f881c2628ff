// From a response to what a file may hold, and back.
import { isUtf8 } from 'node:buffer';
import type { HeaderMap } from '../../../protocol/types';
import { type Answer, createAnswer } from '../../http/answer';
import { changeHeader } from '../../http/headers';
import { jsonTextOf } from '../../http/json/json-text';
import { isText } from '../../http/links';
import { clockNameOf, TIME } from './clock';
import type { Secrets } from './secrets';
import { renewTokens, standInTokens, TOKEN_MARK, withoutNamedSecrets } from './stand-ins';
import { type Echoes, fillTemplate, MARK, toTemplate } from './template';

const SERVED_AT_MOST = 10_000;

export interface Saving extends Echoes {
  secrets: Secrets;
  time: number;
}

const inJson = (value: string): string => JSON.stringify(value).slice(1, -1);
const inHeader = (value: string): string => value.toWellFormed().replace(/[^\x20-\x7e]/gu, encodeURIComponent);

function changed(
  { status, statusText, headers, body }: Answer,
  changeLine: (line: string) => string,
  changeBody: (text: string) => string,
): Answer {
  const own: HeaderMap = { ...headers };
  for (const name of Object.keys(own)) if (name !== 'content-length') changeHeader(own, name, changeLine);
  const encoding = isUtf8(body)
    ? 'utf8'
    : isText(headers['content-type']) && !headers['content-encoding']
      ? 'latin1'
      : undefined;
  // The answer to a HEAD keeps the length of the body that it does not have.
  if (body.length === 0 || !encoding) return { status, statusText, headers: own, body };
  return createAnswer(status, own, Buffer.from(changeBody(body.toString(encoding)), encoding), statusText);
}

/** For text whose named secrets are out already. */
export function textToSave(text: string, saving: Saving, isJson = false): string {
  const { secrets, time, journey } = saving;
  const saved = standInTokens(toTemplate(secrets.hide(text), saving, isJson), secrets, time, (claims) =>
    toTemplate(claims, saving, true),
  );
  const { servedTimes } = journey.trail;
  for (const [written] of saved.matchAll(TIME))
    if (servedTimes.size < SERVED_AT_MOST && clockNameOf(written, time)) servedTimes.add(written);
  return saved;
}

export function answerToSave(answer: Answer, saving: Saving): Answer {
  const { 'content-encoding': encoding, 'content-type': type } = answer.headers;
  if (encoding && saving.secrets.isOn && isText(type) && answer.body.length > 0) {
    throw new Error(
      `Its Content-Encoding ${encoding} cannot be undone, so credentials in it cannot be removed. Set redact: false to save it as it is`,
    );
  }
  const named = withoutNamedSecrets(answer, saving.secrets, saving.time);
  const saved = changed(
    named,
    (line) => textToSave(line, saving),
    (text) => textToSave(text, saving, jsonTextOf(named.body) !== undefined),
  );
  // It would differ from run to run with what was taken out.
  if (!saved.body.equals(answer.body)) delete saved.headers.etag;
  return saved;
}

export const isTemplate = (text: string): boolean => text.includes(MARK) || text.includes(TOKEN_MARK);

export function textToReplay(text: string, echoes: Echoes, escapeValue = inJson): string {
  return renewTokens(fillTemplate(text, echoes, escapeValue), Date.now(), (claims) =>
    fillTemplate(claims, echoes, inJson),
  );
}

export function answerToReplay(answer: Answer, echoes: Echoes): Answer {
  const isJson = /json|javascript/.test(String(answer.headers['content-type']));
  return changed(
    answer,
    (line) => textToReplay(line, echoes, inHeader),
    (text) => textToReplay(text, echoes, isJson ? inJson : String),
  );
}
