import { setTimeout } from 'node:timers/promises';
import { isHttpUrl, loginOf } from '../protocol/hosts';
import { redactUrl } from '../protocol/secrets';
import type { RestOptions, RestService } from './api';
import { parseBaseUrl, patienceFor, sendHttp } from './http';
import { createLive } from './live';
import { prepared, type Scheduler } from './scheduler';
import type { Source } from './source';
import { givenTrust, type Trust, trustOfService } from './trust';

/** Another service cannot wake a waiting assertion, so it is asked this often. */
const POLL_INTERVAL = 50;
const MAX_REDIRECTS = 10;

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

/** The path goes below the base URL's, and its query fields replace those of the same name. */
function urlFor(base: URL, path: string): URL {
  const below =
    path && !path.startsWith('?')
      ? `${base.pathname.replace(/\/$/, '')}/${path.replace(/^\//, '')}`
      : base.pathname + path;
  const url = new URL(base.origin + below);
  const inherited = base.search
    .slice(1)
    .split('&')
    .filter((pair) => [...new URLSearchParams(pair).keys()].some((name) => !url.searchParams.has(name)));
  url.search = [...inherited, url.search.slice(1)].filter(Boolean).join('&');
  return url;
}

interface ServiceCall {
  method: string;
  url: URL;
  /** The user's own, which go to the service's host alone. */
  headers: Record<string, string>;
  body?: string;
  /** From the `ca` option. */
  trust?: Trust;
}

/** Follows redirects, except those that would turn a write into a read before the service has taken it. */
async function callService(call: ServiceCall, patience: number, redirects = 0): Promise<unknown> {
  const { method, url, body } = call;
  const headers = {
    accept: 'application/json',
    ...(body !== undefined && { 'content-type': 'application/json' }),
    ...call.headers,
  };
  const trust = (url.protocol === 'https:' && call.trust) || trustOfService(url);
  const sent = { method, origin: url.origin, path: url.pathname + url.search, headers, body, patience, trust };
  const { status, location = '', text } = await sendHttp(sent, 'The service');
  if (status < 300) return parseBody(text);
  const refuse = (reason: string): Error =>
    new StatusError(`${method} ${redactUrl(url.href)}`, status, parseBody(text), reason);
  const next = location && URL.canParse(location, url.href) ? new URL(location, url) : undefined;
  if (![301, 302, 303, 307, 308].includes(status) || !next || !isHttpUrl(next.href)) throw refuse(text);
  if (redirects === MAX_REDIRECTS) throw refuse(`that is more than ${MAX_REDIRECTS} redirects in a row`);
  if (status < 303 && method !== 'GET') {
    throw refuse(
      `it redirects to ${redactUrl(next.href)}, and may not have taken the ${method}. Call the address that takes it`,
    );
  }
  const isSameHost = next.origin === url.origin || (next.protocol === 'https:' && next.host === url.host);
  const asRead = status === 303 && { method: 'GET', body: undefined };
  return callService(
    { ...call, url: next, headers: isSameHost ? call.headers : {}, ...asRead },
    patience,
    redirects + 1,
  );
}

export function createRestService(
  baseUrl: string,
  scheduler: Scheduler,
  timeout: () => number,
  { headers, ca }: Pick<RestOptions, 'headers' | 'ca'> = {},
): RestService {
  const base = parseBaseUrl(baseUrl, "The service's address");
  const trust = givenTrust(ca);
  const own = Object.fromEntries(
    Object.entries({ ...loginOf(base), ...headers }).map(([name, value]) => [name.toLowerCase(), value]),
  );
  const send = async <Body>(method: string, path: unknown = '', body?: string): Promise<Body> => {
    if (typeof path !== 'string') throw new Error(`path must be a string, got ${typeof path}`);
    const call = { method, url: urlFor(base, path), headers: own, body, trust };
    return (await callService(call, patienceFor(timeout()))) as Body;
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
