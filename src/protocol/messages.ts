import type { WireMessage } from './wire';

/** One message on a WebSocket. */
export interface Message {
  bytes: Buffer;
  isBinary: boolean;
}

export const fromWireMessage = ({ text = '', base64 }: WireMessage): Message =>
  base64 === undefined
    ? { bytes: Buffer.from(text), isBinary: false }
    : { bytes: Buffer.from(base64, 'base64'), isBinary: true };

export const wireMessageOf = (bytes: Buffer, isBinary: boolean): WireMessage =>
  isBinary ? { base64: bytes.toString('base64') } : { text: bytes.toString() };
