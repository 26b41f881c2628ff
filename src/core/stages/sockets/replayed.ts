// Plays the backend's half of a recorded conversation.
import { clearTimeout, setTimeout } from 'node:timers';
import type { Message } from '../../../protocol/messages';
import { fromWireMessage } from '../../../protocol/messages';
import { messageOf } from '../../../protocol/validate';
import type { Engine } from '../../engine/engine';
import type { Exchange } from '../../exchange/exchange';
import { showMessage } from '../../explain/summary';
import type { Answer } from '../../http/answer';
import { viewOfMessage } from '../../recordings/calls/socket-calls';
import { Conversation } from '../../recordings/flows/conversation';
import type { RecordingStore, Replay } from '../../recordings/recording-store';
import { LAG, Watch } from '../../recordings/watch';
import type { Peer } from '../../state/socket-script';
import { askedOf } from '../asked';
import { accept } from './accept';

/** How many of these come depends on how long a spec takes. */
const HEARTBEAT = /^(\d?|\s*|p[io]ng|\{"\w+":\s*"(p[io]ng|heartbeat)"\})$/i;

export function replaySocket(
  exchange: Exchange,
  engine: Engine,
  store: RecordingStore,
  answer: Answer,
  stream: NonNullable<Replay['stream']>,
): true {
  const { capture, scope } = exchange;
  const conversation = new Conversation(stream.events);
  const { 'sec-websocket-protocol': protocol, 'set-cookie': cookies } = answer.headers;
  let watch: Watch | undefined;
  let timer: NodeJS.Timeout | undefined;
  const play = (peer: Peer): void => {
    timer = undefined;
    for (const { text = '', base64, close, reason } of conversation.takeDue(watch as Watch)) {
      if (close) peer.close({ code: close, reason, drop: close === 1006 });
      else peer.send(fromWireMessage({ text: stream.fill(text), base64 }));
    }
  };
  const hear = (message: Message): void => {
    conversation.hear(message.isBinary ? '' : message.bytes.toString());
    try {
      const isKnown = store.pass?.({
        ...askedOf(exchange),
        request: viewOfMessage(capture, message),
        time: Date.now(),
      });
      if (isKnown || HEARTBEAT.test(message.bytes.toString('latin1', 0, 40))) return;
      capture.explanation = `Nothing recorded fits the message ${showMessage(message)} on ${capture}. Record this spec again, or name a field that differs on each run in ignoreJsonFields`;
      scope.backends.misfits.set(capture.explanation, capture);
    } catch (error) {
      scope.backends.problems.add(messageOf(error));
    }
  };
  return accept(exchange, engine.limits, {
    by: 'recording',
    protocol: protocol?.toString(),
    headers: cookies ? { 'set-cookie': cookies } : {},
    onOpen(peer) {
      watch = new Watch(scope.backends.journey, () => {
        timer ??= setTimeout(play, LAG, peer);
      });
      play(peer);
    },
    onMessage: hear,
    onClose() {
      watch?.close();
      clearTimeout(timer);
    },
  });
}
