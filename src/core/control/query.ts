import type { ServerResponse } from 'node:http';
import { clearTimeout, setTimeout } from 'node:timers';
import { InputError } from '../../protocol/validate';
import type { WireFilter, WireQuery, WireQueryResult } from '../../protocol/wire';
import { Matcher } from '../match/matcher';
import type { Capture } from '../state/capture';
import type { CaptureLog } from '../state/capture-log';
import type { Scope } from '../state/scope';

/** More would block the server for seconds, and could pass the longest string that Node can make. */
const MAX_LISTED_BYTES = 64 * 1024 * 1024;

/** Throws if the limits have pushed out captures that an answer would have to count. */
export function requireComplete({ dropped }: CaptureLog, since = 0): void {
  if (dropped.lastId <= since) return;
  const advice = 'Call clearRequests(), count from a mark(), or raise limits.captures and limits.captureBytes';
  throw new InputError(
    `The answer is not known, because the ${dropped.count} oldest captures were dropped. ${advice}`,
    409,
  );
}

/** A question about a scope's captured requests. */
export class Query {
  private readonly matcher?: Matcher;

  constructor(
    private readonly scope: Scope,
    private readonly filter: WireFilter & Pick<WireQuery, 'select' | 'cursor'>,
  ) {
    this.matcher = filter.request === undefined ? undefined : new Matcher(filter.request);
  }

  run(): WireQueryResult {
    const { log } = this.scope;
    const { select } = this.filter;
    const { cursor } = this;
    const last = select === 'last' && !cursor && log.findLast((capture) => this.decide(capture));
    const found = last ? [last] : this.candidates().filter((capture) => this.decide(capture));
    const shown = { count: [], all: found, take: found.slice(0, 1), last: found.slice(-1) }[select];
    if (shown.length > 1 && shown.reduce((sum, { body }) => sum + body.bytes.length, 0) > MAX_LISTED_BYTES) {
      throw new InputError(`These ${shown.length} requests are too large to list together. Narrow the match`, 413);
    }
    if (select === 'take') for (const capture of shown) capture.taken = true;
    const count = select === 'take' ? shown.length : found.length;
    const { version, lastId } = log;
    return {
      version,
      count,
      requests: shown.map((capture) => capture.toWire(this.matcher)),
      cursor: this.filter.hold === undefined ? { version, lastId } : undefined,
      partial: cursor !== undefined,
    };
  }

  /** The cursor that was given, unless the log has forgotten captures since. */
  private get cursor(): WireQuery['cursor'] {
    const { cursor, hold } = this.filter;
    return cursor && hold === undefined && cursor.version >= this.scope.log.clearedAt ? cursor : undefined;
  }

  /** Calls `answer` as soon as something that the query could see has changed, or when the time is up. */
  whenChanged({ after, timeout }: NonNullable<WireQuery['wait']>, res: ServerResponse, answer: () => void): void {
    const { log } = this.scope;
    const concerns = (capture?: Capture): boolean =>
      !capture || (this.filter.hold ? true : this.isNews(capture) && this.fits(capture));
    if (log.clearedAt > after || log.changedAfter(after).some(concerns)) {
      answer();
      return;
    }
    const stop = (): void => {
      clearTimeout(timer);
      unlisten();
      res.off('close', stop);
    };
    const wake = (): void => {
      stop();
      answer();
    };
    const timer = setTimeout(wake, timeout);
    const unlisten = log.listen((capture) => concerns(capture) && wake());
    res.on('close', stop);
  }

  /** A hold knows its own requests, also after the log has forgotten them. */
  private candidates(): Capture[] {
    const { log, rules } = this.scope;
    const { hold, id, since } = this.filter;
    if (hold !== undefined) return [...(rules.holds.get(hold)?.waiting.keys() ?? [])];
    const { cursor } = this;
    const isAnsweredByNewest = cursor && this.filter.select === 'last' && log.dropped.lastId <= cursor.lastId;
    if (id === undefined && !isAnsweredByNewest) requireComplete(log, since);
    return cursor ? log.changedAfter(cursor.version).filter((capture) => this.isNews(capture)) : log.since(since);
  }

  /** A match is about what was sent, so only a question that shows requests cares for what became of a known one. */
  private isNews({ id }: Capture): boolean {
    const { cursor } = this;
    return !cursor || id > cursor.lastId || this.filter.select === 'all' || this.filter.select === 'last';
  }

  /** Throws where only a body that was not kept could tell. */
  private decide(capture: Capture): boolean {
    if (this.fits(capture)) return true;
    const differences = capture.body.overLimit ? (this.matcher?.differences(capture) ?? []) : [];
    if (differences.length === 0 || !differences.every(({ field }) => /^(json|body|form|operationName)/.test(field)))
      return false;
    throw new InputError(
      `The answer is not known, because the body of ${capture} was not kept. ${capture.body.error}`,
      409,
    );
  }

  private fits(capture: Capture): boolean {
    const { since = 0, id = capture.id, hold, untaken, select } = this.filter;
    if (capture.id <= since || capture.id !== id || (hold !== undefined && capture.heldBy !== hold)) return false;
    if (capture.taken && (untaken || select === 'take')) return false;
    return this.matcher ? this.matcher.test(capture) : select === 'all' || !capture.background;
  }
}
