import { clearTimeout, setTimeout } from 'node:timers';
import { closeSchema, messageSchema, socketQuerySchema } from '../../protocol/control-schemas';
import { fromWireMessage, wireMessageOf } from '../../protocol/messages';
import { fields, InputError, text, wholeNumber } from '../../protocol/validate';
import type { WireSocketResult } from '../../protocol/wire';
import type { Answer } from '../http/answer';
import type { Channel } from '../state/channel';
import type { SocketScript } from '../state/socket-script';
import { type Call, DONE, json, type Routes } from './route';

function scriptOf({ scope, id }: Call): SocketScript {
  const script = scope.rules.mocks.get(Number(id))?.socket;
  if (!script)
    throw new InputError('This socket has ended: its spec is over, or remove() or reset() has ended it', 404);
  return script;
}

function whenChanged({ scope, res }: Call, timeout: number): Promise<void> {
  const { listeners } = scope.log.messages;
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      listeners.delete(wake);
      resolve();
    };
    const timer = setTimeout(wake, timeout);
    listeners.add(wake);
    res.once('close', wake);
  });
}

/** What pages have sent to one mock, or the handshakes of its open sockets. */
async function query(call: Call): Promise<Answer> {
  const { scope, id } = call;
  const log = scope.log.messages;
  const { select, wait } = call.input(socketQuerySchema);
  if (wait?.after === log.version) await whenChanged(call, wait.timeout);
  const partial = wait !== undefined && wait.after >= log.clearedAt;
  const after = partial ? wait.after : 0;
  const found = [...log.entries].filter(
    ({ mock, isFromPage, version }) => isFromPage && mock === Number(id) && version > after,
  );
  if (log.dropped > 0 && (select === 'all' || (select === 'last' && !partial && found.length === 0)))
    throw new InputError(
      `The answer is not known, because the ${log.dropped} oldest messages were dropped. Call clearRequests(), or raise limits.messages and limits.captureBytes`,
      409,
    );
  const shown = { all: found, last: found.slice(-1), connections: [] }[select];
  const peers = (select === 'connections' && scope.rules.mocks.get(Number(id))?.socket?.peers) || [];
  const result: WireSocketResult = {
    version: log.version,
    partial,
    messages: shown.map(({ bytes, isBinary }) => wireMessageOf(bytes, isBinary)),
    connections: [...peers].map(({ capture }) => capture.toWire()),
  };
  return json(result);
}

export const socketRoutes: Routes = {
  'POST sockets/:id/messages': (call) => {
    const message = fromWireMessage(call.input(messageSchema));
    const { messageBytes } = call.engine.limits;
    if (message.bytes.length > messageBytes)
      throw new InputError(`The message is larger than ${messageBytes} bytes (limits.messageBytes)`, 413);
    scriptOf(call).send(message);
    return DONE;
  },
  'POST sockets/:id/close': (call) => {
    scriptOf(call).close(call.input(closeSchema));
    call.scope.log.messages.changed();
    return DONE;
  },
  'POST sockets/:id/answerer': (call) => {
    const given = call.input(fields({ channel: text, call: wholeNumber(0) }));
    scriptOf(call).answerer = { channel: call.engine.scopes.channel(given.channel) as Channel, call: given.call };
    return DONE;
  },
  'POST sockets/:id/query': query,
};
