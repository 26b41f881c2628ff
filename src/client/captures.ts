import { isSensitive } from '../protocol/secrets';
import type { CapturedRequest, Match } from '../protocol/types';
import { isObject } from '../protocol/validate';
import type { WireCursor, WireFilter, WireQuery, WireQueryResult } from '../protocol/wire';
import type { Marker, Ready, Since } from './api';
import type { Connection } from './connection';
import { decodeRequest, encodeMatch } from './encode';
import { prepared, runOutside } from './scheduler';
import type { Reading, Source, Wait } from './source';

type Select = WireQuery['select'];

interface Found {
  version: number;
  count: number;
  /** Oldest first. */
  requests: CapturedRequest[];
  cursor?: WireCursor;
  partial?: boolean;
}

/** Puts new and changed requests among the known ones, and takes out those that no longer fit. */
function updated(known: CapturedRequest[], news: CapturedRequest[], fits: unknown[] = []): CapturedRequest[] {
  const first = news[0]?.id ?? Infinity;
  const kept = known.findLastIndex(({ id }) => id < first) + 1;
  const rest = new Map(known.slice(kept).map((request) => [request.id, request]));
  for (const [index, request] of news.entries()) {
    if (fits.length === 0 || fits[index]) rest.set(request.id, request);
    else rest.delete(request.id);
  }
  return known.slice(0, kept).concat([...rest.values()].sort((a, b) => a.id - b.id));
}

interface Extras {
  /** More of the filter, known only when the call has its turn. */
  more?(): WireFilter;
  /** The options that the call takes beside `since`. */
  known?: string[];
}

const markers = new WeakMap<object, { since?: number }>();

export function mark(connection: Connection): Ready<Marker> {
  const position: { since?: number } = {};
  const marker: Marker = { kind: 'marker' };
  const queued = connection.scheduler.run('mark', async () => {
    Object.assign(position, await connection.send('GET', 'mark'));
    return marker;
  });
  markers.set(marker, position).set(queued, position);
  return Object.assign(queued, marker);
}

export function secretsIn(value: unknown, name = ''): string[] {
  if (typeof value === 'string') return isSensitive(name) && value.length >= 4 ? [value] : [];
  if (Array.isArray(value)) return value.flatMap((item) => secretsIn(item, name));
  return isObject(value) ? Object.entries(value).flatMap(([key, inner]) => secretsIn(inner, key)) : [];
}

/** The captured requests that one match picks. The server does the picking, unless the match is a function. */
export class Captures {
  private readonly filter: () => WireFilter;
  private readonly test?: (request: CapturedRequest) => unknown;

  constructor(
    private readonly connection: Connection,
    match: Match | undefined,
    options: Since = {},
    { more = () => ({}), known = [] }: Extras = {},
  ) {
    this.test = typeof match === 'function' ? match : undefined;
    const request = prepared(() =>
      match === undefined || typeof match === 'function' ? undefined : encodeMatch(match),
    );
    this.filter = () => {
      const names = ['since', ...known];
      // An option that is ignored would quietly weaken an assertion.
      if (!isObject(options) || Object.keys(options).some((name) => !names.includes(name))) {
        throw new Error(`The options must be an object with only ${names.join(' and ')}`);
      }
      const { since } = options as Since;
      if (since !== undefined && !markers.has(since)) throw new Error('since must be a marker from backend.mark()');
      return { request: request(), since: since && markers.get(since)?.since, ...more() };
    };
  }

  all(): Source<CapturedRequest[]> {
    return this.source('all', ({ requests }) => ({ value: [...requests] }));
  }

  count(): Source<number> {
    return this.source('count', ({ count }) => ({ value: count }));
  }

  /** The newest match, or the oldest that no wait has taken. */
  one(select: 'last' | 'take'): Source<CapturedRequest> {
    const lack = select === 'last' ? 'No matching request arrived' : 'No new matching request arrived';
    return this.source<CapturedRequest>(select, ({ requests }) => {
      const value = requests.at(-1);
      return value ? { value } : { lack: new Error(lack) };
    });
  }

  oldestHeld(): Source<CapturedRequest> {
    return this.source<CapturedRequest>('all', ({ requests: [value] }) =>
      value ? { value } : { lack: new Error('No such request was held') },
    );
  }

  private source<Value>(select: Select, pick: (found: Found) => { value: Value } | { lack: Error }): Source<Value> {
    const { connection } = this;
    return {
      timeout: () => connection.timeout,
      explain: async () => (await connection.send<{ text: string }>('POST', 'explain', this.filter())).text,
      read: async (wait): Promise<Reading<Value>> => {
        const found = await (this.test ? this.findByFunction(select, wait) : this.find(select, wait));
        const secrets = (): string[] =>
          found.requests.flatMap(({ headers, query, form, json }) => secretsIn({ headers, query, form, json }));
        return { version: found.version, secrets, memo: found, ...pick(found) };
      },
    };
  }

  /** Asks for what is new since the reading that `wait` names. */
  private async news(query: WireQuery, wait?: Wait): Promise<{ found: Found; known?: Found }> {
    const known = wait?.memo as Found | undefined;
    const found = await this.query({
      ...query,
      wait: wait && { after: wait.after, timeout: wait.timeout },
      cursor: known?.cursor,
    });
    return { found, known: found.partial ? known : undefined };
  }

  private async find(select: Select, wait?: Wait): Promise<Found> {
    const { found, known } = await this.news({ select }, wait);
    if (!known) return found;
    const requests = updated(known.requests, found.requests);
    return { ...found, count: known.count + found.count, requests: select === 'last' ? requests.slice(-1) : requests };
  }

  private async query(query: WireQuery): Promise<Found> {
    const body = { ...this.filter(), ...query };
    const result = await this.connection.send<WireQueryResult>('POST', 'query', body, query.wait?.timeout);
    return { ...result, requests: result.requests.map(decodeRequest) };
  }

  private async findByFunction(select: Select, wait?: Wait): Promise<Found> {
    const { found, known } = await this.news({ select: 'all', untaken: select === 'take' }, wait);
    const { version, cursor } = found;
    const verdicts = await runOutside(() => Promise.all(found.requests.map((request) => this.test?.(request))));
    const requests = updated(known?.requests ?? [], found.requests, verdicts);
    if (select !== 'take') return { version, cursor, count: requests.length, requests };
    for (const { id } of requests) {
      // Another wait may have been quicker.
      const taken = await this.query({ select, id });
      if (taken.count > 0) return { ...taken, version };
    }
    return { version, cursor, count: 0, requests: [] };
  }
}
