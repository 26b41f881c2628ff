import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import { answerFailure } from '../stages/loaded-late';
import type { Stage } from '../stages/stage';

/** Runs stages without a promise for as long as none of them needs one, which is what makes mocks fast. */
export function runStages(exchange: Exchange, engine: Engine, stages: Stage[], from = 0): void {
  try {
    for (let index = from; index < stages.length; index++) {
      const answered = (stages[index] as Stage)(exchange, engine);
      if (answered === false) continue;
      if (answered === true) return;
      exchange.watch();
      answered.then(
        (done) => done || exchange.gone || runStages(exchange, engine, stages, index + 1),
        (error) => answerFailure(exchange, error),
      );
      return;
    }
  } catch (error) {
    answerFailure(exchange, error);
  } finally {
    if (exchange.capture.id > 0) exchange.noteInFlight();
  }
}
