import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { Client } from 'undici';
import type { ChannelMessage } from '../protocol/wire';
import { connectorFor } from './connector';
import type { HttpCall } from './http';
import { networkError, SERVER } from './http';

export type Question = Exclude<ChannelMessage, { channel: string }>;

export interface Channel {
  id: string;
  close(): Promise<void>;
}

/** What a channel needs of the way to the control API. */
export interface Caller {
  callFor(method: string, route: string): HttpCall;
  /** Throws the error that an answer holds. */
  read(status: number, text: string): unknown;
}

/** Opens the line on which the server asks this process to run functions, and by which it knows that it lives. */
export async function openChannel(
  caller: Caller,
  onQuestion: (question: Question, channel: string) => void,
  onClose: () => void,
): Promise<Channel> {
  const call = caller.callFor('GET', 'channel');
  const connector = connectorFor(call.trust);
  let socket: Socket | undefined;
  const client = new Client(call.origin, {
    connect: (options, callback) => {
      socket = connector(options, callback) as unknown as Socket;
    },
  });
  const { method, path, headers, patience } = call;
  const { statusCode, body } = await client
    .request({ method, path, headers, headersTimeout: patience, bodyTimeout: 0 })
    .catch((error) => Promise.reject(networkError(error, call, SERVER)));
  if (statusCode !== 200) caller.read(statusCode, await body.text());
  return new Promise((resolve, reject) => {
    let id = '';
    const end = (): void => {
      reject(new Error(`${SERVER} at ${call.origin} opened no channel`));
      onClose();
      void client.destroy();
    };
    const lines = createInterface({ input: body }).on('error', end).on('close', end);
    lines.on('line', (line) => {
      if (!line.startsWith('{')) return;
      const message: ChannelMessage = JSON.parse(line);
      if ('call' in message) return onQuestion(message, id);
      id = message.channel;
      // A test process must be free to end while its mocks exist.
      socket?.unref();
      resolve({ id, close: () => client.destroy() });
    });
  });
}
