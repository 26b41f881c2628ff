// Several GraphQL operations in one request, whose answer is an array in the same order.
import { isObject } from '../../protocol/validate';
import { type Answer, createAnswer, JSON_TYPE } from './answer';
import { Body } from './body';
import { jsonTextOf, parseTree } from './json/json-text';
import { RequestView } from './request-view';

const isOperation = (value: unknown): boolean =>
  isObject(value) &&
  (typeof value.operationName === 'string' ||
    (typeof value.query === 'string' && value.query.includes('{')) ||
    (isObject(value.extensions) && 'persistedQuery' in value.extensions));

/** The items of an array as they are written, since printing them again would change numbers. */
function itemsOf(text: string): Buffer[] {
  return (parseTree(text).children ?? []).map(({ offset, length }) => Buffer.from(text.slice(offset, offset + length)));
}

export const joinItems = (items: Buffer[]): Buffer =>
  Buffer.from(`[${items.map((item) => item.toString().trim() || 'null').join(',')}]`);

/** The same request with another JSON body. */
export function withBody({ method, url, headers, origin, thirdParty }: RequestView, bytes: Buffer): RequestView {
  return Object.assign(new RequestView(method, url, headers, origin), { thirdParty, body: new Body(bytes, JSON_TYPE) });
}

/** Each operation as a request of its own, if this is a batch. */
export function operationsOf(request: RequestView): RequestView[] | undefined {
  const { body } = request;
  const json = body.startsArray ? body.json : undefined;
  if (!Array.isArray(json) || json.length === 0 || !json.every(isOperation)) return undefined;
  return itemsOf(body.text).map((bytes) => withBody(request, bytes));
}

/** An answer for each operation, unless this one is about the batch as a whole, as an error is. */
export function splitAnswer({ status, statusText, headers, body }: Answer, count: number): Answer[] | undefined {
  const text = status < 300 ? jsonTextOf(body) : undefined;
  const items = text?.trimStart().startsWith('[') ? itemsOf(text) : [];
  const { etag: _ofTheWhole, ...shared } = headers;
  return items.length === count ? items.map((item) => createAnswer(status, shared, item, statusText)) : undefined;
}

/** An answer that is no success, or no JSON, stands for the whole batch. */
export function joinAnswers(answers: Answer[]): Answer {
  const failed = answers.find(({ status, body }) => status >= 300 || (body.length > 0 && !jsonTextOf(body)));
  if (failed) return failed;
  const headers = Object.assign({ 'content-type': JSON_TYPE }, ...answers.map((answer) => answer.headers));
  const cookies = [...new Set(answers.flatMap((answer) => answer.headers['set-cookie'] ?? []))];
  if (cookies.length > 0) headers['set-cookie'] = cookies;
  const status = answers.every((answer) => answer.status === answers[0]?.status && answer.status !== 204)
    ? answers[0]?.status
    : undefined;
  return createAnswer(status ?? 200, headers, joinItems(answers.map(({ body }) => body)));
}
