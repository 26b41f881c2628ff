// Sends what a store has found: at once, after the step that it waited for, or event by event.
import { clearTimeout, setTimeout } from 'node:timers';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import { type Answer, createAnswer, textAnswer } from '../http/answer';
import { changeBytes, isText } from '../http/links';
import type { Replay } from '../recordings/recording-store';
import { LAG, takeDueEvents, Watch } from '../recordings/watch';
import type { Upstream } from '../upstream/upstream';
import { forBrowser } from './forward';
import type * as Sockets from './sockets/replayed';
import { sendStored } from './stored';

/** Calls `look` now and after each step, until it says that it is done. A reset does not end that, as it would not with a backend. */
function keepLooking(exchange: Exchange, look: (watch: Watch, isOverdue: boolean) => boolean, atMost?: number): void {
  const { res, scope } = exchange;
  const lookAgain = (isOverdue = false): unknown =>
    !exchange.gone && !res.writableEnded && look(watch, isOverdue) && stop();
  const watch: Watch = new Watch(scope.backends.journey, () => setTimeout(lookAgain, LAG));
  const timer = atMost === undefined ? undefined : setTimeout(lookAgain, atMost, true);
  const lasting = {
    end: () => (res.headersSent ? res.end() : exchange.send(textAnswer(503, 'The server is closing'), 'recording')),
  };
  const stop = (): void => {
    watch.close();
    clearTimeout(timer);
    scope.pending.lasting.delete(lasting);
  };
  scope.pending.lasting.add(lasting);
  exchange.watch();
  res.once('close', stop);
  if (exchange.gone) stop();
  else lookAgain();
}

function sendEvents(
  exchange: Exchange,
  { headers, ...head }: Answer,
  { events, open, fill }: NonNullable<Replay['stream']>,
): void {
  const { 'content-length': _none, ...streaming } = headers;
  const waiting = [...events];
  exchange.begin({ ...head, headers: streaming }, 'recording');
  exchange.flush();
  keepLooking(exchange, (watch) => {
    for (const { text = '' } of takeDueEvents(waiting, watch)) exchange.res.write(fill(text));
    if (open || waiting.length > 0) return false;
    exchange.res.end();
    exchange.settle('answered');
    return true;
  });
}

export function replay(exchange: Exchange, engine: Engine, upstream: Upstream, found: Replay): true {
  const { capture, scope, route } = exchange;
  const { answer, waits, stream, misfit } = found;
  if (found.warning) engine.warn(found.warning);
  capture.explanation = misfit
    ? `Nothing recorded fits ${capture} here: ${misfit}. Record this spec again`
    : found.note;
  if (misfit) scope.backends.misfits.set(capture.explanation ?? '', capture);
  const prepared = (recorded: Answer): Answer => {
    const { status, statusText, headers, body } = recorded;
    // A recording from before `rewriteLinks` was set still has the backend's address.
    const movesLinks =
      upstream.options.rewriteLinks &&
      body.length > 0 &&
      isText(headers['content-type']) &&
      !headers['content-encoding'];
    const moved = movesLinks && changeBytes(body, engine.upstreams.translationFor(upstream, route).textToBrowser);
    return forBrowser(
      moved ? createAnswer(status, headers, moved, statusText) : recorded,
      exchange,
      upstream,
      engine.noStore && upstream.translates,
    );
  };
  if (answer?.status === 101 && stream && upstream.store) {
    const { replaySocket }: typeof Sockets = require('./sockets/replayed');
    replaySocket(exchange, engine, upstream.store, prepared(answer), stream);
  } else if (answer && stream) sendEvents(exchange, prepared(answer), stream);
  else if (answer && !waits) sendStored(exchange, prepared(answer), 'recording');
  else {
    capture.answeredBy = 'recording';
    if (waits) capture.explanation ??= `Its recorded answer comes after ${waits.cue}`;
    const isDue = (watch: Watch, isOverdue: boolean): boolean =>
      waits !== undefined && (isOverdue || watch.has(waits.cue));
    keepLooking(
      exchange,
      (watch, isOverdue) =>
        answer !== undefined &&
        isDue(watch, isOverdue) &&
        sendStored(exchange, prepared(found.refill?.() ?? answer), 'recording'),
      waits?.atMost,
    );
  }
  return true;
}
