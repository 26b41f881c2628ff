import { answerFromApp } from '../stages/app';
import { answerBatch } from '../stages/batch';
import { capture } from '../stages/capture';
import { answerControl } from '../stages/control';
import { delay } from '../stages/delay';
import { hold } from '../stages/hold';
import { checkHost, refuseHost } from '../stages/hosts';
import { answerMiss } from '../stages/miss';
import { answerFromMocks } from '../stages/mocks';
import { answerByMode } from '../stages/mode';
import { answerPreflight } from '../stages/preflight';
import type { Stage } from '../stages/stage';
import { applySwitch } from '../stages/switch';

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
