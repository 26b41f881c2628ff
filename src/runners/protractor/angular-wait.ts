// Protractor waits for Angular before each look-up, and Angular waits for every call, so a held one would block for good.
import type { Connection } from '../../client/connection';
import type { CommandHook, Step } from '../../client/driver';
import { listOf } from '../../client/idle';
import { redactUrl } from '../../protocol/secrets';
import type { WireActivity } from '../../protocol/wire';
import { pageScripts } from './internals';

/** How long Angular gets to become stable before the server is asked again. */
const TURN = 50;
/** How long a call that the page has sent may take to arrive. After that the browser has queued it behind a held one. */
const ARRIVAL = 1000;

/** The server cannot know of a call that is still on its way, or that goes to another host. */
const NOTE_CALLS = `
  if (!window.flowmockCalls) (function () {
    var nameOf = function (method, url) {
      try { return String(method).toUpperCase() + ' ' + new URL(url, document.baseURI).href.replace(/#.*/, ''); } catch (error) {}
    };
    var before = function (owner, name, note) {
      var original = owner[name];
      owner[name] = function (first, second) { note.call(this, first, second); return original.apply(this, arguments); };
    };
    window.flowmockCalls = [];
    window.flowmockOthers = {};
    before(XMLHttpRequest.prototype, 'open', function (method, url) { flowmockCalls.push({ request: this, name: nameOf(method, url) }); });
    before(navigator, 'sendBeacon', function (url) { flowmockOthers[nameOf('POST', url)] = true; });
    before(window, 'fetch', function (asked, options) {
      flowmockOthers[nameOf((options && options.method) || (asked && asked.method) || 'GET', (asked && asked.url) || asked)] = true;
    });
  })();`;

const turnScript = (waitForAngular: string): string => `${NOTE_CALLS}
  var done = arguments[1];
  (function () { ${waitForAngular} })(arguments[0], function (error) {
    done({ stable: true, error: typeof error === 'string' ? error : null });
  });
  setTimeout(function () {
    window.flowmockCalls = window.flowmockCalls.filter(function (call) { return call.request.readyState % 4 !== 0; });
    done({ origin: location.origin, others: Object.keys(window.flowmockOthers), calls: window.flowmockCalls.map(function (call) { return call.name; }) });
  }, ${TURN});`;

type Turn =
  { stable: true; error: string | null } | { stable?: undefined; origin: string; calls: string[]; others: string[] };

const originOf = (call: string): string => new URL(call.slice(call.indexOf(' ') + 1)).origin;

function without(calls: string[], held: string[]): string[] {
  const left = [...held];
  return calls.filter((call) => !left.includes(call) || !left.splice(left.indexOf(call), 1));
}

/**
 * While a hold is on, the wait ends when Angular is stable, or when a request is held and all others have ended.
 * `waitForAngularEnabled` is never changed.
 */
export function waitAroundHolds(connection: Connection, timeout: number): CommandHook {
  const { waitForAngular, testForAngular } = pageScripts();
  const script = turnScript(waitForAngular);
  // A server that is down fails the helpers themselves.
  const look = (after?: number): Promise<WireActivity | undefined> =>
    connection.send<WireActivity>('POST', 'activity', { after }).catch(() => undefined);
  /** Outlasts a wait, so that a queued call costs its time only once. */
  let unchanged = { state: '', since: 0 };

  const wait = async (step: Step, proceed: () => Promise<unknown>, first: WireActivity): Promise<unknown> => {
    const deadline = performance.now() + timeout;
    for (let { version } = first; ; ) {
      const turn = (await step.send('executeAsyncScript', { script, args: step.parameter('args') })) as Turn;
      if (turn.stable) return turn.error;
      const activity = await look(version);
      if (!activity?.holding) return proceed();
      const { held, requests } = activity;
      const unheld = without(turn.calls, held);
      const state = JSON.stringify([activity.version, unheld]);
      if (state !== unchanged.state) unchanged = { state, since: performance.now() };
      const reachable = [turn.origin, ...held.map(originOf)];
      const isQueued = (call: string): boolean =>
        reachable.includes(originOf(call)) && performance.now() - unchanged.since > ARRIVAL;
      // Angular seldom waits for a fetch or a beacon, so it gets time to become stable by itself, timers and all.
      const mayGetStable =
        held.every((call) => turn.others.includes(call) && !turn.calls.includes(call)) &&
        performance.now() - unchanged.since < timeout / 2;
      if (held.length > 0 && !mayGetStable && requests.length === 0 && unheld.every(isQueued)) return null;
      if (performance.now() > deadline) {
        const open =
          requests.length > 0 ? requests.map(({ summary }) => summary) : unheld.map((call) => redactUrl(call));
        const cause =
          open.length > 0
            ? `These are not held:${listOf(open)}\nHold a poll, or a request that never ends, too`
            : 'No request is open, so the page has a timer that keeps Angular busy';
        throw new Error(`Angular was not stable within ${timeout} ms (allScriptsTimeout). ${cause}`);
      }
      ({ version } = activity);
    }
  };

  return async (step, proceed) => {
    const sent = step.name === 'executeAsyncScript' ? String(step.parameter('script')) : '';
    const isWait = sent.includes(waitForAngular);
    const activity = isWait || sent.includes(testForAngular) ? await look() : undefined;
    if (!activity?.holding) return proceed();
    if (isWait) return wait(step, proceed, activity);
    // AngularJS has not started yet, so its first calls are noted too.
    await step.send('executeScript', { script: NOTE_CALLS, args: [] });
    return proceed();
  };
}
