import { InputError, messageOf } from '../../protocol/validate';
import type { Exchange } from '../exchange/exchange';
import { textAnswer } from '../http/answer';
import { answerFromApp } from '../stages/app';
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
export const PIPELINE: Stage[] = [...ARRIVAL, answerFromMocks, refuseHost, answerByMode, answerFromApp, answerMiss];

/** Runs stages without a promise for as long as none of them needs one, which is what makes mocks fast. */
export function runStages(exchange: Exchange, stages: Stage[], from = 0): void {
  try {
    for (let index = from; index < stages.length; index++) {
      const answered = (stages[index] as Stage)(exchange);
      if (answered === false) continue;
      if (answered === true) return;
      exchange.watch();
      answered.then(
        (done) => done || exchange.gone || runStages(exchange, stages, index + 1),
        (error) => fail(exchange, error),
      );
      return;
    }
  } catch (error) {
    fail(exchange, error);
  }
}

function fail(exchange: Exchange, error: unknown): void {
  const status = error instanceof InputError ? error.status : 500;
  exchange.capture.explanation = messageOf(error);
  if (exchange.res.headersSent) exchange.res.destroy();
  else exchange.send(textAnswer(status, messageOf(error)), status < 500 ? 'refused' : 'error');
}
