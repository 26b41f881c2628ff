import { capture } from '../stages/capture';
import { answerControl } from '../stages/control';
import { delay } from '../stages/delay';
import { hold } from '../stages/hold';
import { checkHost, refuseHost } from '../stages/hosts';
import { late } from '../stages/loaded-late';
import { answerFromMocks } from '../stages/mocks';
import { answerPreflight } from '../stages/preflight';
import type * as Polling from '../stages/sockets/polling';
import type { Stage } from '../stages/stage';
import { applySwitch } from '../stages/switch';
import { runStages } from './pipeline';

const batch: Stage = late(() => require('../stages/batch').answerBatch);
const answerBatch: Stage = (exchange, engine) => exchange.capture.body.startsArray && batch(exchange, engine);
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
