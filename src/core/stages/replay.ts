// Sends what a store has found: at once, after the step that it waited for, or event by event.
import { clearTimeout, setTimeout } from 'node:timers';
import { messageOf } from '../../protocol/validate';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import { type Answer, createAnswer, textAnswer } from '../http/answer';
import { changeBytes, isText } from '../http/links';
import type { Asked, Replay } from '../recordings/recording-store';
import { Watch } from '../recordings/watch';
import type { Upstream } from '../upstream/upstream';
import { forBrowser } from './forward';
import { sendStored } from './stored';

/** What follows from a step comes this much after that step's own answer, which the page may need first. */
const LAG = 10;

export function askedOf({ capture, mocking, route, scope, req }: Exchange): Asked {
  return {
    request: mocking.rest?.request ?? capture,
    url: route.url,
    front: route.front,
    time: capture.time,
    journey: scope.backends.journey,
    message: req,
  };
}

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
  let sent = 0;
  exchange.begin({ ...head, headers: streaming }, 'recording');
  exchange.flush();
  keepLooking(exchange, (watch) => {
    // A step that was left out holds back nothing once a later one has come.
    const reached = events.findLastIndex(
      ({ after }, index) => index >= sent && after !== undefined && watch.has(after),
    );
    for (let event = events[sent]; event && (sent <= reached || !event.after); event = events[++sent])
      exchange.res.write(fill(event.text));
    if (open || sent < events.length) return false;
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
  if (answer && stream) sendEvents(exchange, prepared(answer), stream);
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

/** Takes the flow past a call that a mock answers. One that fails has changed nothing. */
export function passMocked(exchange: Exchange, { upstreams }: Engine, request: Asked['request']): void {
  const { route, scope } = exchange;
  const upstream = request.method === 'GET' ? undefined : upstreams.find(route, scope);
  if (!upstream?.options.recordings || !upstreams.modeFor(route, scope, upstream).startsWith('mock')) return;
  try {
    upstream.store?.pass?.({ ...askedOf(exchange), request });
  } catch (error) {
    // The mock has an answer all the same.
    scope.backends.problems.add(messageOf(error));
  }
}
