// Plays the backend's half of a recorded conversation.
import { clearTimeout, setTimeout } from 'node:timers';
import { fromWireMessage, type Message } from '../../../protocol/messages';
import { REDACTED } from '../../../protocol/secrets';
import { messageOf } from '../../../protocol/validate';
import type { Engine } from '../../engine/engine';
import type { Exchange } from '../../exchange/exchange';
import { showMessage } from '../../explain/summary';
import type { Answer } from '../../http/answer';
import { isEngineBeat, viewOfMessage } from '../../recordings/calls/socket-calls';
import { Conversation } from '../../recordings/flows/conversation';
import type { RecordingStore, Replay } from '../../recordings/recording-store';
import { LAG, Watch } from '../../recordings/watch';
import type { Peer } from '../../state/socket-script';
import { askedOf } from '../asked';
import { accept, offeredBy } from './accept';
import { answerPing, startPings } from './heartbeat';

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
  let stopPings: (() => void) | undefined;
  let timer: NodeJS.Timeout | undefined;
  const play = (peer: Peer): void => {
    timer = undefined;
    for (const { text = '', base64, close, reason } of conversation.takeDue(watch as Watch)) {
      if (close) peer.close({ code: close, reason, drop: close === 1006 });
      else peer.send(fromWireMessage({ text: stream.fill(text), base64 }));
    }
  };
  const noteMisfit = (text: string): void => {
    capture.explanation = text;
    scope.backends.misfits.set(text, capture);
  };
  const offered = offeredBy(exchange);
  const recorded = String(protocol ?? '');
  // A subprotocol may be a credential, which differs from run to run.
  const isOffered = recorded
    ? offered.includes(recorded) || new RegExp(`${REDACTED}|eyJ`).test(recorded)
    : offered.length === 0;
  if (!isOffered)
    noteMisfit(
      `${capture} was recorded with ${recorded ? `the subprotocol ${recorded}` : 'no subprotocol'}, and the page offers another. Record this spec again`,
    );
  const { journey } = scope.backends;
  const hear = (message: Message, peer: Peer): void => {
    if (isEngineBeat(capture, message)) return void answerPing(peer, message);
    try {
      const call = store.pass?.({ ...askedOf(exchange), request: viewOfMessage(capture, message), time: Date.now() });
      const fit = conversation.hear(call, message.isBinary ? '' : message.bytes.toString());
      if (fit === 'fits' || HEARTBEAT.test(message.bytes.toString('latin1', 0, 40))) return;
      const shown = `message ${showMessage(message)} on ${capture}`;
      const advice = `Record ${journey === scope.backends.journey ? 'this spec' : 'all specs that share this socket'} again`;
      noteMisfit(
        fit === 'excess'
          ? `The ${shown} has come more often than it was recorded. ${advice}`
          : `Nothing recorded fits the ${shown}. ${advice}, or name a field that differs on each run in ignoreJsonFields`,
      );
    } catch (error) {
      scope.backends.problems.add(messageOf(error));
    }
  };
  return accept(exchange, engine.limits, {
    by: 'recording',
    protocol: protocol?.toString(),
    headers: cookies ? { 'set-cookie': cookies } : {},
    onOpen(peer) {
      watch = new Watch(journey, () => {
        timer ??= setTimeout(play, LAG, peer);
      });
      play(peer);
      stopPings = startPings(peer, stream.events[0]?.text);
    },
    onMessage: hear,
    onClose() {
      watch?.close();
      stopPings?.();
      clearTimeout(timer);
    },
  });
}
