import { fromWireMessage, type Message, wireMessageOf } from '../../../protocol/messages';
import type { Limits } from '../../../protocol/options';
import type { Exchange } from '../../exchange/exchange';
import { textAnswer } from '../../http/answer';
import type { Mock } from '../../state/rules';
import type { Peer, SocketScript } from '../../state/socket-script';
import { accept, offeredBy } from './accept';

/** Gives the socket to a spec's script. */
export function acceptForMock(exchange: Exchange, limits: Limits, mock: Mock, script: SocketScript): true {
  const { capture } = exchange;
  const { protocol } = script;
  const offered = offeredBy(exchange);
  if (protocol && !offered.includes(protocol)) {
    capture.explanation = `The socket's mock wants the subprotocol ${protocol}, and the page offers ${offered.join(', ') || 'none'}`;
    return exchange.send(textAnswer(400, capture.explanation), 'refused');
  }
  // One at a time, so that answers keep the order of the messages.
  let answered = Promise.resolve();
  const answer = ({ bytes, isBinary }: Message, peer: Peer): void => {
    const { answerer } = script;
    if (!answerer) return;
    const question = {
      request: capture.toWire(mock.matcher),
      reply: answerer.call,
      message: wireMessageOf(bytes, isBinary),
    };
    const ask = (done: () => void): void => {
      const stop = answerer.channel.ask(question, ({ message } = {}) => {
        if (message) peer.send(fromWireMessage(message));
        stop();
        return void done();
      });
    };
    answered = answered.then(() => (script.answerer === answerer ? new Promise(ask) : undefined));
  };
  return accept(exchange, limits, {
    by: 'mock',
    protocol,
    mock: mock.id,
    onOpen: (peer) => script.join(peer),
    onMessage: answer,
    onClose: (peer) => script.peers.delete(peer),
  });
}
