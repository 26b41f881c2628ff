import type { IncomingMessage } from 'node:http';
import { stringify } from 'node:querystring';

/** Gathers chunks until they pass a limit, and then lets go of them. */
export class Collector {
  private chunks: Buffer[] = [];
  private size = 0;

  constructor(private readonly limit: number) {}

  add(chunk: Buffer): void {
    this.size += chunk.length;
    if (this.size > this.limit) this.chunks = [];
    else this.chunks.push(chunk);
  }

  /** Everything that was added, or `undefined` if that was too much. */
  bytes(): Buffer | undefined {
    return this.size > this.limit ? undefined : Buffer.concat(this.chunks);
  }
}

export function hasBody({ headers }: IncomingMessage): boolean {
  const length = headers['content-length'];
  return length === undefined ? headers['transfer-encoding'] !== undefined : Number(length) > 0;
}

/** Rebuilds a body that earlier middleware has already read and parsed. */
function parsedBody(req: IncomingMessage & { body?: unknown }): Buffer {
  const { body, headers } = req;
  delete headers['content-encoding'];
  if (Buffer.isBuffer(body)) return body;
  if (body === undefined || typeof body === 'string') return Buffer.from(body ?? '');
  if (!headers['content-type']?.includes('urlencoded')) return Buffer.from(JSON.stringify(body));
  const flatten = (name: string, value: unknown): string[] =>
    typeof value === 'object' && value !== null && [value].flat().some((item) => typeof item === 'object')
      ? Object.entries(value).flatMap(([key, item]) => flatten(name ? `${name}[${key}]` : key, item))
      : [stringify({ [name]: value as string })];
  return Buffer.from(flatten('', body).join('&'));
}

/**
 * Reads the body and puts it back, so that a proxy or later middleware can still read all of it.
 * Gives `undefined` as soon as it is longer than `limit`, and rejects if the client leaves first.
 */
export function peekBody(req: IncomingMessage, limit: number): Promise<Buffer | undefined> {
  if (req.readableEnded) return Promise.resolve(parsedBody(req));
  if (Number(req.headers['content-length']) > limit) return Promise.resolve(undefined);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const leave = (): void => reject(new Error('The client left before it had sent the whole body'));
    const read = (): boolean => {
      // Reading an empty buffer would end the stream, after which nothing can be put back.
      while (req.readableLength > 0) {
        const chunk: Buffer = req.read();
        chunks.push(chunk);
        size += chunk.length;
      }
      if (!req.complete && size <= limit) return false;
      req.off('readable', read).off('close', leave);
      const bytes = Buffer.concat(chunks);
      if (size > 0) req.unshift(bytes);
      resolve(size > limit ? undefined : bytes);
      return true;
    };
    if (req.destroyed) leave();
    else if (!read()) req.on('readable', read).on('close', leave);
  });
}
