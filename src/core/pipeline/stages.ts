import { capture } from '../stages/capture';
import { answerControl } from '../stages/control';
import { delay } from '../stages/delay';
import { hold } from '../stages/hold';
import { checkHost, refuseHost } from '../stages/hosts';
import { late } from '../stages/loaded-late';
import { answerFromMocks } from '../stages/mocks';
import { answerPreflight } from '../stages/preflight';
import type { Stage } from '../stages/stage';
import { applySwitch } from '../stages/switch';

const batch: Stage = late(() => require('../stages/batch').answerBatch);
const answerBatch: Stage = (exchange, engine) => exchange.capture.body.startsArray && batch(exchange, engine);
export const answerByMode: Stage = late(() => require('../stages/mode').answerByMode);
const answerFromApp: Stage = late(() => require('../stages/app').answerFromApp);
const answerMiss: Stage = late(() => require('../stages/miss').answerMiss);

/** What happens to a request before anything answers it. */
export const ARRIVAL: Stage[] = [answerControl, checkHost, answerPreflight, applySwitch, capture, delay, hold];

/** The one pipeline. The first stage that answers ends it. */
export const STAGES: Stage[] = [
  ...ARRIVAL,
  answerBatch,
  answerFromMocks,
  refuseHost,
  answerByMode,
  answerFromApp,
  answerMiss,
];
