import type { Transform } from 'node:stream';
import type * as Zlib from 'node:zlib';
import type * as Zstd from 'fzstd';
import type { Answer } from './answer';

export const KNOWN_ENCODINGS = 'gzip, deflate, br';

/** Node 20 has no zstd of its own. */
function unzstd(bytes: Buffer, limit: number): Buffer {
  const { Decompress }: typeof Zstd = require('fzstd');
  const chunks: Buffer[] = [];
  let size = 0;
  new Decompress((chunk) => {
    size += chunk.length;
    if (size > limit) throw new RangeError(`The content is larger than ${limit} bytes`);
    chunks.push(Buffer.from(chunk));
  }).push(bytes, true);
  return Buffer.concat(chunks);
}

/** A stream that undoes one encoding, for those that can be undone as they come. */
export function decoderFor(encoding: string): Transform | undefined {
  const zlib: typeof Zlib = require('node:zlib');
  if (encoding === 'br') return zlib.createBrotliDecompress();
  return /^((x-)?gzip|deflate)$/.test(encoding)
    ? zlib.createUnzip({ finishFlush: zlib.constants.Z_SYNC_FLUSH })
    : undefined;
}

function decodeOnce(bytes: Buffer, encoding: string, options: Zlib.ZlibOptions): Buffer | undefined {
  const zlib: typeof Zlib = require('node:zlib');
  if (encoding === 'identity') return bytes;
  if (encoding === 'gzip' || encoding === 'x-gzip') return zlib.gunzipSync(bytes, options);
  if (encoding === 'br') return zlib.brotliDecompressSync(bytes, options);
  if (encoding === 'zstd') return unzstd(bytes, options.maxOutputLength ?? Infinity);
  if (encoding !== 'deflate') return undefined;
  // Some servers leave out the zlib header, and browsers accept that.
  const hasHeader = bytes.length > 1 && ((bytes[0] as number) & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
  return hasHeader ? zlib.inflateSync(bytes, options) : zlib.inflateRawSync(bytes, options);
}

/**
 * Undoes a Content-Encoding, or gives `undefined` for one that is unknown.
 * Throws on broken data, and throws a RangeError as soon as the result passes `limit` bytes.
 */
export function decodeContent(bytes: Buffer, header: string | undefined, limit: number): Buffer | undefined {
  if (!header || bytes.length === 0) return bytes;
  const encodings = header.toLowerCase().split(',');
  return encodings.reduceRight<Buffer | undefined>(
    (current, encoding) => current && decodeOnce(current, encoding.trim(), { maxOutputLength: limit }),
    bytes,
  );
}

/** The response without its Content-Encoding, unless that is one that cannot be undone. */
export function decoded(answer: Answer, limit: number): Answer {
  const { 'content-encoding': encoding, ...headers } = answer.headers;
  try {
    const body = decodeContent(answer.body, encoding?.toString(), limit);
    return body ? { ...answer, headers, body } : answer;
  } catch {
    return answer;
  }
}
