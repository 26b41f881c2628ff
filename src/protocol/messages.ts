import type { WireMessage } from './wire';

export const bytesOf = ({ text = '', base64 }: WireMessage): Buffer =>
  base64 === undefined ? Buffer.from(text) : Buffer.from(base64, 'base64');

export const wireMessageOf = (bytes: Buffer, isBinary: boolean): WireMessage =>
  isBinary ? { base64: bytes.toString('base64') } : { text: bytes.toString() };
