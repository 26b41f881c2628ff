// `backend.webSocket`: what a spec does on a socket, and what it reads from it.
import { fromWireMessage, wireMessageOf } from '../protocol/messages';
import type { Match, SocketMessage } from '../protocol/types';
import { isObject } from '../protocol/validate';
import type { WireMessage, WireSocketQuery, WireSocketResult } from '../protocol/wire';
import type { Live, Ready, Socket, SocketOptions } from './api';
import { CallSite } from './call-site';
import { secretsIn } from './captures';
import type { Connection } from './connection';
import { decodeRequest } from './encode';
import type { UserFunction } from './functions';
import { isPromise } from './life/assertion';
import { createLive } from './live';
import { command, declare } from './rules';
import { prepared } from './scheduler';

function encodeMessage(data: unknown): WireMessage {
  if (ArrayBuffer.isView(data)) return wireMessageOf(Buffer.from(data.buffer, data.byteOffset, data.byteLength), true);
  if (data instanceof ArrayBuffer) return wireMessageOf(Buffer.from(data), true);
  const text = typeof data === 'string' ? data : JSON.stringify(data);
  if (text === undefined || isPromise(data))
    throw new Error(`A message must be text, bytes or a value for JSON, got ${String(data)}`);
  return { text };
}

function decodeMessage(message: WireMessage): SocketMessage {
  const { bytes } = fromWireMessage(message);
  const text = message.text ?? bytes.toString();
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // It is other text.
  }
  // Not enumerable, so that a failure message does not print it twice.
  return Object.defineProperty({ text, json }, 'bytes', { value: bytes }) as SocketMessage;
}

/** A match or a marker that was ignored would quietly weaken an assertion. */
const withoutArguments =
  <Value>(read: () => Value) =>
  (...args: unknown[]): Value => {
    if (args.length > 0)
      throw new Error(
        "A socket's messages take no match and no marker. Use map(), or clearRequests() to forget the earlier ones",
      );
    return read();
  };

export function webSocket(connection: Connection, match: Match, options: SocketOptions = {}): Ready<Socket> {
  const members = (id: () => number): Socket => {
    const post = (route: string, body: () => unknown): Promise<void> =>
      command(connection, 'POST', () => `sockets/${id()}/${route}`, prepared(body));
    const live = <Value>(
      select: WireSocketQuery['select'],
      pick: (messages: SocketMessage[], result: WireSocketResult) => Value | undefined,
    ): Live<Value> =>
      createLive<Value>(connection.scheduler, 'socket', {
        timeout: () => connection.timeout,
        explain: async () => (await connection.send<{ text: string }>('POST', 'explain')).text,
        async read(wait) {
          const query = { select, wait: wait && { after: wait.after, timeout: wait.timeout } };
          const result = await connection.send<WireSocketResult>('POST', `sockets/${id()}/query`, query, wait?.timeout);
          const memo = [
            ...(wait && result.partial ? (wait.memo as SocketMessage[]) : []),
            ...result.messages.map(decodeMessage),
          ].slice(select === 'last' ? -1 : 0);
          const value = pick(memo, result);
          const secrets = (): string[] => secretsIn(memo.map(({ json }) => json));
          return {
            version: result.version,
            memo,
            secrets,
            ...(value === undefined ? { lack: new Error('No message arrived') } : { value }),
          };
        },
      });
    return {
      send: (data) => post('messages', () => encodeMessage(data)),
      close: (how) => post('close', () => (typeof how === 'number' ? { code: how } : (how ?? {}))),
      drop: () => post('close', () => ({ drop: true })),
      remove: () => command(connection, 'DELETE', () => `mocks/${id()}`),
      onMessage(answer) {
        const site = new CallSite();
        const onMessage: UserFunction['onMessage'] = async (message, request) => {
          const reply = await answer(decodeMessage(message), request);
          return reply === undefined ? undefined : encodeMessage(reply);
        };
        return connection.scheduler.run(
          'onMessage',
          async () => {
            if (typeof answer !== 'function') throw new Error('onMessage takes a function');
            const call = connection.functions.add({ run: () => {}, onMessage, site });
            await connection.send('POST', `sockets/${id()}/answerer`, {
              channel: await connection.functions.channelId(),
              call,
            });
          },
          site,
        );
      },
      lastMessage: withoutArguments(() => live('last', (messages) => messages.at(-1))),
      messages: withoutArguments(() => live('all', (messages) => [...messages])),
      connections: () => live('connections', (_messages, { connections }) => connections.map(decodeRequest)),
    };
  };
  const fields = (): (() => object) => {
    if (!isObject(options) || Object.keys(options).some((name) => name !== 'protocol' && name !== 'greeting'))
      throw new Error('The options must be an object with only protocol and greeting');
    const given = {
      ...options,
      greeting: options.greeting === undefined ? undefined : encodeMessage(options.greeting),
    };
    return () => given;
  };
  return declare(connection, { route: 'sockets', match, fields, needsOwner: true, members });
}
