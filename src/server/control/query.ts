import { clearTimeout, setTimeout } from 'node:timers';
import { InputError } from '../../protocol/validate';
import type { WireFilter, WireQuery, WireQueryResult } from '../../protocol/wire';
import type { Exchange } from '../exchange';
import { Matcher } from '../match/matcher';
import type { Capture } from '../request/capture';
import type { CaptureLog } from '../state/capture-log';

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
    private readonly log: CaptureLog,
    private readonly filter: WireFilter & Pick<WireQuery, 'select'>,
  ) {
    this.matcher = filter.request === undefined ? undefined : new Matcher(filter.request);
  }

  run(): WireQueryResult {
    const { log, filter } = this;
    const result = (count: number, shown: Capture[]): WireQueryResult => ({
      version: log.version,
      count,
      requests: shown.map((capture) => capture.toWire(this.matcher)),
    });
    const last = filter.select === 'last' && log.findLast((capture) => this.fits(capture));
    if (last) return result(1, [last]);
    if (filter.hold === undefined && filter.id === undefined) requireComplete(log, filter.since);
    const found = log.since(filter.since).filter((capture) => this.fits(capture));
    if (filter.select !== 'take') return result(found.length, filter.select === 'all' ? found : []);
    const oldest = found.slice(0, 1);
    for (const capture of oldest) capture.taken = true;
    return result(oldest.length, oldest);
  }

  /** Calls `answer` as soon as something that the query could see has changed, or when the time is up. */
  whenChanged({ after, timeout }: NonNullable<WireQuery['wait']>, { res }: Exchange, answer: () => void): void {
    const { log } = this;
    const concerns = (capture?: Capture): boolean => !capture || (this.filter.hold ? true : this.fits(capture));
    if (log.clearedAt > after || log.findLast((capture) => capture.version > after && concerns(capture))) {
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

  private fits(capture: Capture): boolean {
    const { since = 0, id = capture.id, hold, untaken, select } = this.filter;
    if (capture.id <= since || capture.id !== id || (hold !== undefined && capture.heldBy !== hold)) return false;
    if (capture.taken && (untaken || select === 'take')) return false;
    return this.matcher ? this.matcher.test(capture) : select === 'all' || !capture.background;
  }
}
