// The parts that a server with only mocks never needs, and so does not load.
import type * as Forward from './forward';
import type * as Record from './record';
import type * as Replay from './replay';

function late<Work extends (...args: never[]) => true>(load: () => Work): Work {
  let work: Work | undefined;
  return ((...args) => {
    work ??= load();
    return work(...args);
  }) as Work;
}

export const forward: typeof Forward.forward = late(() => require('./forward').forward);
export const record: typeof Record.record = late(() => require('./record').record);
export const replay: typeof Replay.replay = late(() => require('./replay').replay);
