import type { RequestView } from '../request/request-view';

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

/** Where a scope stands in its recordings: which writes it has seen. */
export class Position {
  private readonly byFolder = new Map<string, Writes>();
  /** How many writes reached a real backend, and that count when each recording was last fetched. */
  private liveWrites = 0;
  private readonly fetchedAt = new Map<string, number>();

  writesIn(folder: string): Writes {
    return this.byFolder.get(folder) ?? {};
  }

  addWrite(folder: string, name: string, live: boolean): void {
    const writes = this.byFolder.get(folder) ?? {};
    writes[name] = (writes[name] ?? 0) + 1;
    this.byFolder.set(folder, writes);
    if (live) this.liveWrites++;
  }

  noteFetch(file: string): void {
    this.fetchedAt.set(file, this.liveWrites);
  }

  /** True when a write has reached the real backend since this recording was made, so that it may be out of date. */
  isStale(file: string): boolean {
    return (this.fetchedAt.get(file) ?? 0) < this.liveWrites;
  }

  copy(): Position {
    const copy = new Position();
    for (const [folder, writes] of this.byFolder) copy.byFolder.set(folder, { ...writes });
    return copy;
  }
}
