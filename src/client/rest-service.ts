import { setTimeout } from 'node:timers/promises';
import { redactUrl } from '../protocol/secrets';
import type { RestOptions, RestService } from './api';
import { checkTimeout, DEFAULT_TIMEOUT } from './control';
import { parseBaseUrl, patienceFor, sendHttp } from './http';
import { createLive } from './live';
import { prepared, Scheduler } from './scheduler';
import type { Source } from './source';

/** Another service cannot wake a waiting assertion, so it is asked this often. */
const POLL_INTERVAL = 50;

class StatusError extends Error {
  constructor(
    call: string,
    readonly status: number,
    readonly body: unknown,
    text: string,
  ) {
    super(`${call} answered ${status}${text && `: ${text.slice(0, 2000)}`}`);
  }
}

function parseBody(text: string): unknown {
  try {
    return text === '' ? undefined : JSON.parse(text);
  } catch {
    return text;
  }
}

export function createRestService(
  baseUrl: string,
  scheduler: Scheduler,
  timeout: () => number,
  headers: Record<string, string> = {},
): RestService {
  const base = parseBaseUrl(baseUrl, "The service's address");
  const send = async <Body>(method: string, path: unknown = '', body?: string): Promise<Body> => {
    if (typeof path !== 'string') throw new Error(`path must be a string, got ${typeof path}`);
    const joined =
      path && !path.startsWith('?')
        ? `${base.pathname.replace(/\/$/, '')}/${path.replace(/^\//, '')}`
        : base.pathname + path;
    const { origin, pathname, search, href } = new URL(base.origin + joined);
    const all = {
      accept: 'application/json',
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...headers,
    };
    const call = { method, origin, path: pathname + search, headers: all, body, patience: patienceFor(timeout()) };
    const { status, text } = await sendHttp(call, 'The service');
    if (status >= 400) throw new StatusError(`${method} ${redactUrl(href)}`, status, parseBody(text), text);
    return parseBody(text) as Body;
  };
  const sourceFor = <Body>(path?: string): Source<Body> => ({
    timeout,
    explain: async () => '',
    async read(wait) {
      if (wait) await setTimeout(Math.min(POLL_INTERVAL, wait.timeout));
      try {
        return { version: 0, value: await send<Body>('GET', path) };
      } catch (error) {
        if (error instanceof StatusError) return { version: 0, lack: error, final: true };
        throw error;
      }
    },
  });
  const write =
    (method: string) =>
    <Body>(path?: string, body?: unknown): Promise<Body> => {
      const text = prepared(() => JSON.stringify(body));
      return scheduler.run(method, async () => send<Body>(method, path, text()));
    };
  return {
    get: (path) => createLive(scheduler, 'GET', sourceFor(path)),
    post: write('POST'),
    put: write('PUT'),
    patch: write('PATCH'),
    delete: write('DELETE'),
  };
}

/**
 * Calls any JSON service in spec order.
 * @example restService('http://localhost:8080/admin', { driver }).post('users', { name: 'Ada' });
 */
export function restService(
  baseUrl: string,
  { driver, timeout = DEFAULT_TIMEOUT, headers }: RestOptions = {},
): RestService {
  checkTimeout(timeout);
  return createRestService(baseUrl, Scheduler.for(driver), () => timeout, headers);
}
