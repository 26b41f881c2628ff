// Keeps a replayed socket.io connection alive, however long the spec takes.
import { clearInterval, setInterval } from 'node:timers';
import { fromWireMessage, type Message } from '../../../protocol/messages';
import { isObject } from '../../../protocol/validate';
import { tryParseJson } from '../../http/json/json-text';
import type { Peer } from '../../state/socket-script';

const PING = fromWireMessage({ text: '2' });
const PONG = fromWireMessage({ text: '3' });

/** From socket.io 3 on, the server pings as often as its greeting says. Gives a way to stop. */
export function startPings(peer: Peer, greeting = ''): () => void {
  const said = peer.capture.query.EIO === '4' ? tryParseJson(greeting.slice(1)) : undefined;
  const interval = isObject(said) ? Number(said.pingInterval) : 0;
  const timer = interval > 0 ? setInterval(() => peer.send(PING), interval).unref() : undefined;
  return () => clearInterval(timer);
}

/** Before that, the page does. */
export function answerPing(peer: Peer, { bytes }: Message): void {
  if (bytes.equals(PING.bytes)) peer.send(PONG);
}
