import { redactUrl } from '../../protocol/secrets';
import type { CapturedRequest, ReplyFields } from '../../protocol/types';
import type { Difference } from '../../protocol/wire';
import type { Connection } from '../connection';
import { mock } from '../rules';
import type { DataRule, DefinitionHandle, HeadersRule, HttpBackend, Keys, Responder, UrlRule } from './api';
import { appHeaders, jsonpCallback } from './app-request';
import { type Conditions, differenceOf, isOfKind, matchingUrl, paramsOf, routeConditions } from './definition';

type Answer = Responder | 'pass through';
type Response = [status?: number, data?: unknown, headers?: Record<string, string>, statusText?: string];

function replyOf([status = 200, data, headers, statusText = '']: Response, callback?: string): ReplyFields {
  // Apps pass 0 or -1 to act out a request that got no response.
  if (status < 200) return { fault: 'reset' };
  const head = { status, statusText, headers: headers ?? {} };
  if (callback)
    return {
      ...head,
      headers: { 'content-type': 'text/javascript; charset=utf-8' },
      body: `${callback}(${JSON.stringify(data)});`,
    };
  if (typeof data !== 'string' && !(data instanceof Uint8Array)) return { ...head, json: data };
  return { ...head, headers: { 'content-type': [], ...headers }, body: data };
}

async function answerWith(
  answer: Answer | undefined,
  conditions: Conditions,
  request: CapturedRequest,
): Promise<ReplyFields> {
  if (!answer) throw new Error('No response defined !');
  if (answer === 'pass through') return { passThrough: true };
  const { method } = conditions;
  const url = matchingUrl(conditions, request) ?? request.url;
  const response =
    (await answer(method, url, request.body || undefined, appHeaders(request), paramsOf(conditions, url))) ?? [];
  if (!Array.isArray(response)) throw new Error('A respond function must return [status, data, headers, statusText]');
  return replyOf(response as Response, method === 'JSONP' ? jsonpCallback(request)?.name : undefined);
}

function responderOf(args: unknown[]): Responder {
  if (typeof args[0] === 'function') return args[0] as Responder;
  // The data is not copied here, so that a request gets it as it is by then.
  return () => (typeof args[0] === 'number' ? args : [200, ...args]);
}

/** Each definition is a mock with a match function and a reply function. */
export function createHttpBackend(connection: Connection): { httpBackend: HttpBackend; resetOrder(): void } {
  const { scheduler, functions } = connection;
  /** `asked` follows the spec's lines, and `active` follows when each line has had its turn. */
  const latestFirst = { asked: false, active: false };

  const setOrder = (enabled: boolean): void => {
    const before = latestFirst.active;
    functions.onRestore(() => Object.assign(latestFirst, { asked: before, active: before }));
    Object.assign(latestFirst, { asked: enabled, active: enabled });
  };

  const define = (conditions: Conditions, shown: unknown = conditions.url): DefinitionHandle => {
    let answer: Answer | undefined;
    const definition = {
      label: `${conditions.method} ${typeof shown === 'function' ? 'a function' : redactUrl(String(shown ?? '*'))}`,
      method: conditions.method === 'JSONP' ? 'GET' : conditions.method,
      oldestFirst: () => !latestFirst.active,
      run(request: CapturedRequest, decline?: (difference: Difference) => void): boolean {
        if (!isOfKind(conditions, request)) return false;
        const difference = differenceOf(conditions, request);
        if (difference) decline?.(difference);
        return !difference;
      },
    };
    let idOf: () => number;
    const reply = (request: CapturedRequest): Promise<ReplyFields> => answerWith(answer, conditions, request);
    let latest: Promise<unknown> = mock(connection, definition, reply, (id) => {
      idOf = id;
    });
    // A `respond` on the line of its `when` needs no look at the server.
    let isDeclared = false;
    queueMicrotask(() => {
      isDeclared = true;
    });
    const redefine = (next: Answer): DefinitionHandle => {
      // The first answer is set at once, or a request could slip in between `when` and `respond`.
      const before = answer;
      answer ??= next;
      if (before || isDeclared) {
        latest = scheduler.run('respond', async () => {
          if (!(await connection.send<{ exists: boolean }>('GET', `mocks/${idOf()}`)).exists) {
            throw new Error(
              `The definition ${definition.label} has ended: its spec is over, or reset() removed it. Define it again with when()`,
            );
          }
          const earlier = answer;
          functions.onRestore(() => {
            answer = earlier;
          });
          answer = next;
        });
      }
      return handle;
    };
    const handle: DefinitionHandle = {
      respond: (...args: unknown[]) => redefine(responderOf(args)),
      passThrough: () => redefine('pass through'),
      // biome-ignore lint/suspicious/noThenProperty: specs without a control flow await the handle
      then: (onFulfilled, onRejected) => latest.then(() => {}).then(onFulfilled, onRejected),
    };
    return handle;
  };

  const when = (
    method: string,
    ...args: [url?: UrlRule, data?: DataRule, headers?: HeadersRule, keys?: Keys]
  ): DefinitionHandle => {
    const [url, data, headers, keys] = args;
    if (args.length > 0 && url === undefined) {
      throw new Error('Undefined argument `url`; the argument is provided but not defined');
    }
    return define({ method, url, data, headers, keys });
  };
  const withoutData =
    (method: string) =>
    (...args: [url?: UrlRule, headers?: HeadersRule, keys?: Keys]): DefinitionHandle =>
      args.length > 0 ? when(method, args[0], undefined, args[1], args[2]) : when(method);

  const httpBackend: HttpBackend = {
    when,
    whenGET: withoutData('GET'),
    whenHEAD: withoutData('HEAD'),
    whenDELETE: withoutData('DELETE'),
    whenJSONP: withoutData('JSONP'),
    whenPOST: (...args) => when('POST', ...args),
    whenPUT: (...args) => when('PUT', ...args),
    whenPATCH: (...args) => when('PATCH', ...args),
    whenRoute: (method, pattern) => define(routeConditions(method, pattern), pattern),
    matchLatestDefinitionEnabled: ((enabled?: boolean): HttpBackend | boolean => {
      if (enabled === undefined) return latestFirst.asked;
      latestFirst.asked = enabled;
      void scheduler.run('matchLatestDefinitionEnabled', async () => setOrder(enabled));
      return httpBackend;
    }) as HttpBackend['matchLatestDefinitionEnabled'],
  };
  return { httpBackend, resetOrder: () => setOrder(false) };
}
