import { activitySchema } from '../../protocol/control-schemas';
import type { WireActivity } from '../../protocol/wire';
import { summaryOf } from '../explain/summary';
import { Matcher } from '../match/matcher';
import type { Capture } from '../state/capture';
import type { Call } from './route';

/** True for what stays open by its nature. A media element stops reading once its buffer is full. */
function isStream({ headers, answer }: Capture): boolean {
  if (headers.upgrade || headers['sec-fetch-dest'] === 'audio' || headers['sec-fetch-dest'] === 'video') return true;
  const type = String(answer?.headers['content-type'] ?? headers.accept);
  return type.startsWith('text/event-stream') || type.startsWith('multipart/x-mixed-replace');
}

/** A script is loaded without CORS too, and may be JSONP. */
const mayBeAwaited = ({ headers }: Capture): boolean =>
  headers['sec-fetch-mode'] !== 'no-cors' || headers['sec-fetch-dest'] === 'script';

/** What `waitForIdle()` and Protractor's wait during a hold go by. */
export function activity({ scope, engine, input }: Call): WireActivity {
  const { log } = scope;
  const { inFlight } = scope.pending;
  const { after = log.version, ignore = [], whole } = input(activitySchema);
  const ignored = ignore.map((match) => new Matcher(match));
  const counts = (capture: Capture): boolean =>
    capture.state !== 'held' && !capture.background && !isStream(capture) && !ignored.some((one) => one.test(capture));
  const ended = after < log.version ? log.since().filter((one) => one.version > after && !inFlight.has(one)) : [];
  return {
    version: log.version,
    holding: scope.rules.holds.size + engine.defaults.rules.holds.size > 0,
    held: [...inFlight]
      .filter((one) => one.state === 'held' && mayBeAwaited(one))
      .map((one) => `${one.method} ${one.origin}${one.url}`),
    requests: [...inFlight, ...ended].filter(counts).map((capture) => ({
      open: inFlight.has(capture),
      summary: summaryOf(capture),
      request: whole ? capture.toWire() : undefined,
    })),
  };
}
