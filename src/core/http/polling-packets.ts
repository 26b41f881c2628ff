// The payloads of socket.io's polling transport, as the messages that its WebSocket transport would carry.
// Its own server library is not used: that brings type packages, which older compilers in a user's project cannot read.

import { fromWireMessage, type Message } from '../../protocol/messages';
import { InputError } from '../../protocol/validate';

/** Engine.IO 3 is that of socket.io 2, and 4 that of socket.io 3 and 4. */
export type Revision = '3' | '4';

const SEPARATOR = '\x1e';
/** In revision 3 a binary packet keeps its type, as a byte on a socket and as a digit in text. */
const MESSAGE = 4;

function fromText(text: string, revision: Revision): Message {
  if (!text.startsWith('b')) return fromWireMessage({ text });
  const type = revision === '3' ? [MESSAGE] : [];
  return {
    bytes: Buffer.concat([Buffer.from(type), Buffer.from(text.slice(1 + type.length), 'base64')]),
    isBinary: true,
  };
}

function toText({ bytes, isBinary }: Message, revision: Revision): string {
  if (!isBinary) return bytes.toString();
  return revision === '3' ? `b${MESSAGE}${bytes.toString('base64', 1)}` : `b${bytes.toString('base64')}`;
}

/** Gives the parts that follow their lengths. `headAt` reads a length, and says where its part starts. */
function cut(size: number, headAt: (at: number) => [start: number, length: number]): Array<[number, number, number]> {
  const parts: Array<[number, number, number]> = [];
  for (let at = 0; at < size; ) {
    const [start, length] = headAt(at);
    if (start <= at || !Number.isInteger(length) || length < 0 || start + length > size)
      throw new InputError('The body is no socket.io payload');
    parts.push([at, start, start + length]);
    at = start + length;
  }
  return parts;
}

export function readPackets(body: Buffer, revision: Revision): Message[] {
  const text = body.toString();
  if (revision === '4') return text.split(SEPARATOR).map((part) => fromText(part, revision));
  if (/^\d/.test(text)) {
    const headAt = (at: number): [number, number] => {
      const colon = text.indexOf(':', at);
      return [colon + 1, Number(text.slice(at, colon))];
    };
    return cut(text.length, headAt).map(([, start, end]) => fromText(text.slice(start, end), revision));
  }
  // A byte for text or binary, a byte for each digit of the length, and 255.
  const headAt = (at: number): [number, number] => {
    const mark = body.indexOf(255, at);
    return [mark + 1, Number(body.subarray(at + 1, mark).join(''))];
  };
  return cut(body.length, headAt).map(([at, start, end]) => ({
    bytes: body.subarray(start, end),
    isBinary: body[at] === 1,
  }));
}

export function writePackets(packets: Message[], revision: Revision): string {
  const texts = packets.map((packet) => toText(packet, revision));
  return revision === '4' ? texts.join(SEPARATOR) : texts.map((text) => `${text.length}:${text}`).join('');
}
