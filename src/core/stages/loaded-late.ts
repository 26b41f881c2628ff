// The parts that a server with plain mocks never needs, and so does not load.
import type * as Source from '../engine/reply-source';
import type * as Asked from './asked';
import type * as Failure from './failure';
import type * as Forward from './forward';
import type * as Record from './record';
import type * as Replay from './replay';
import type * as Slow from './slow-replies';

export function late<Work extends (...args: never[]) => unknown>(load: () => Work): Work {
  let work: Work | undefined;
  return ((...args) => {
    work ??= load();
    return work(...args);
  }) as Work;
}

export const answerFailure: typeof Failure.answerFailure = late(() => require('./failure').answerFailure);
export const forward: typeof Forward.forward = late(() => require('./forward').forward);
export const controlReplySource: typeof Source.controlReplySource = late(
  () => require('../engine/reply-source').controlReplySource,
);
export const passMocked: typeof Asked.passMocked = late(() => require('./asked').passMocked);
export const record: typeof Record.record = late(() => require('./record').record);
export const replay: typeof Replay.replay = late(() => require('./replay').replay);
export const sendFault: typeof Slow.sendFault = late(() => require('./slow-replies').sendFault);
export const sendStream: typeof Slow.sendStream = late(() => require('./slow-replies').sendStream);
export const sendThrottled: typeof Slow.sendThrottled = late(() => require('./slow-replies').sendThrottled);
