import type { RequestView } from '../../http/request-view';

/** How often each write has been answered, by the name of its recording. */
export type Writes = Record<string, number>;

const total = (writes: Writes = {}): number => Object.values(writes).reduce((sum, count) => sum + count, 0);

/** True for a request that may change what the backend answers later. */
export function isWrite(request: RequestView): boolean {
  if (['GET', 'HEAD', 'OPTIONS'].includes(request.method)) return false;
  if (request.headers['sec-fetch-mode'] === 'no-cors') return false;
  const { operations } = request;
  const isQuery = ({ query }: Record<string, unknown>): boolean =>
    typeof query === 'string' && /^\s*(query\b|fragment\b|\{)/.test(query) && !/\bmutation\b/.test(query);
  return operations.length === 0 || !operations.every(isQuery);
}

/** Of responses that each came after certain writes, the one that fits `writes` best. */
export function chooseResponse<Response extends { after?: Writes }>(responses: Response[], writes: Writes): Response {
  const fits = ({ after = {} }: Response): boolean =>
    Object.entries(after).every(([name, count]) => (writes[name] ?? 0) >= count);
  return responses.findLast(fits) ?? (responses[0] as Response);
}

/** Fewest writes first, so that the last response that fits is the best. */
export function byPosition(left: { after?: Writes }, right: { after?: Writes }): number {
  const [one, other] = [left, right].map(({ after = {} }) => JSON.stringify(after)) as [string, string];
  return total(left.after) - total(right.after) || Number(one > other) - Number(one < other);
}

/** Which writes a scope has seen in one folder. Version 1 replays by it, and `mockrecord` decides by it what is stale. */
export class Position {
  /** All writes, and those among them that reached the real backend. */
  readonly seen: Writes = {};
  readonly live: Writes = {};
  private readonly totals = { seen: 0, live: 0 };
  /** The number of live writes when each recording was last fetched. */
  private readonly fetchedAt = new Map<string, number>();

  /** True when the backend has missed a write, because that was replayed. */
  get isAhead(): boolean {
    return this.totals.seen > this.totals.live;
  }

  addWrite(name: string, isLive: boolean): void {
    for (const writes of isLive ? [this.seen, this.live] : [this.seen]) writes[name] = (writes[name] ?? 0) + 1;
    this.totals.seen++;
    this.totals.live += Number(isLive);
  }

  noteFetch(name: string): void {
    this.fetchedAt.set(name, this.totals.live);
  }

  /** True when a write has reached the backend since this recording was made, so that it may be out of date. */
  isStale(name: string): boolean {
    return (this.fetchedAt.get(name) ?? 0) < this.totals.live;
  }

  copy(): Position {
    const copy = new Position();
    Object.assign(copy.seen, this.seen);
    Object.assign(copy.live, this.live);
    Object.assign(copy.totals, this.totals);
    for (const [name, count] of this.fetchedAt) copy.fetchedAt.set(name, count);
    return copy;
  }
}
