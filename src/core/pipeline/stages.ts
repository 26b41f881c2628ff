import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import { capture } from '../stages/capture';
import { answerControl } from '../stages/control';
import { delay } from '../stages/delay';
import { hold } from '../stages/hold';
import { checkHost, refuseHost } from '../stages/hosts';
import { late } from '../stages/loaded-late';
import { answerFromMocks } from '../stages/mocks';
import type * as Polling from '../stages/sockets/polling';
import type { Stage } from '../stages/stage';
import { runStages } from './pipeline';

/** A stage that is not even loaded until it concerns a request. */
function lateIf(concerns: (exchange: Exchange, engine: Engine) => unknown, load: () => Stage): Stage {
  const stage = late(load);
  return (exchange, engine) => Boolean(concerns(exchange, engine)) && stage(exchange, engine);
}

export const answerPreflight = lateIf(
  ({ capture }) => capture.method === 'OPTIONS',
  () => require('../stages/preflight').answerPreflight,
);
const applySwitch = lateIf(
  (_exchange, { options }) => options.switch,
  () => require('../stages/switch').applySwitch,
);
const answerBatch = lateIf(
  ({ capture }) => capture.body.startsArray,
  () => require('../stages/batch').answerBatch,
);
export const answerByMode: Stage = late(() => require('../stages/mode').answerByMode);
const answerFromApp: Stage = late(() => require('../stages/app').answerFromApp);
const answerMiss: Stage = late(() => require('../stages/miss').answerMiss);

const polling: typeof Polling.answerPolling = late(() => require('../stages/sockets/polling').answerPolling);
const answerPolling: Stage = (exchange, engine) =>
  exchange.capture.url.includes('EIO=') &&
  polling(exchange, engine, (handshake) => runStages(handshake, engine, STAGES, STAGES.indexOf(capture)));

const ENTRY: Stage[] = [answerControl, checkHost, answerPreflight, applySwitch];
const WAITS: Stage[] = [capture, delay, hold];

/** What happens to a request before anything answers it. */
export const ARRIVAL: Stage[] = [...ENTRY, ...WAITS];

/** The one pipeline. The first stage that answers ends it. */
export const STAGES: Stage[] = [
  ...ENTRY,
  answerPolling,
  ...WAITS,
  answerBatch,
  answerFromMocks,
  refuseHost,
  answerByMode,
  answerFromApp,
  answerMiss,
];
