import type { IncomingHttpHeaders } from 'node:http';
import { parse } from 'node:querystring';
import { decodeEscapes } from '../../protocol/escapes';
import type { Limits } from '../../protocol/options';
import type { Fields, UploadedFile } from '../../protocol/types';
import { InputError, messageOf } from '../../protocol/validate';
import type * as Encodings from './content-encoding';
import { nestsDeeperThan, tryParseJson } from './json/json-text';
import type * as Multiparts from './multipart';

let encodings: typeof Encodings | undefined;

export const parseFields = (text: string): Fields =>
  parse(text, '&', '=', { maxKeys: 0, decodeURIComponent: decodeEscapes }) as Fields;

function decodeText(bytes: Buffer, contentType: string): string {
  const charset = /charset="?([\w-]+)/i.exec(contentType)?.[1];
  try {
    return charset && !/^utf-?8$/i.test(charset) ? new TextDecoder(charset).decode(bytes) : bytes.toString();
  } catch {
    return bytes.toString();
  }
}

/** Parsed JSON can take twenty times the memory of its text, so only the latest is kept. */
let parsed: { body?: Body; json?: unknown } = {};

/** A request body without its Content-Encoding, parsed when something asks. */
export class Body {
  static readonly empty = new Body(Buffer.alloc(0), '');

  /** Why the body is not readable in full. */
  error?: string;
  /** Set when that reason is a limit: only a proxy can still answer such a request. */
  overLimit = false;
  /** Set when the bytes still have a Content-Encoding, which could not be undone. */
  encoded = false;
  multipart?: Multiparts.Multipart;

  constructor(
    readonly bytes: Buffer,
    private readonly contentType: string,
  ) {}

  static tooLarge(limits: Limits): Body {
    const reason = `The request body is larger than ${limits.bodyBytes} bytes (limits.bodyBytes)`;
    return new Body(Body.empty.bytes, '').refuse(reason);
  }

  static unreadable(error: unknown): Body {
    return Object.assign(new Body(Body.empty.bytes, ''), { error: messageOf(error) });
  }

  static async from(raw: Buffer, headers: IncomingHttpHeaders, limits: Limits): Promise<Body> {
    const type = headers['content-type'] ?? '';
    let body = Object.assign(new Body(raw, type), { encoded: true });
    try {
      encodings ??= require('./content-encoding') as typeof Encodings;
      const plain = encodings.decodeContent(raw, headers['content-encoding'], limits.bodyBytes);
      if (plain) body = new Body(plain, type);
      if (/^multipart\/form-data/i.test(type))
        body.multipart = await (require('./multipart') as typeof Multiparts).parseMultipart(body.bytes, type);
    } catch (error) {
      if (error instanceof RangeError) return Body.tooLarge(limits);
      body.error = `The request body is broken: ${messageOf(error)}`;
    }
    if (body.mayBeJson && nestsDeeperThan(body.text, limits.jsonDepth) && (type.includes('json') || body.json)) {
      body.refuse(`The request's JSON nests deeper than ${limits.jsonDepth} levels (limits.jsonDepth)`);
    }
    return body;
  }

  /** For whatever answers by looking at the body. */
  requireWithinLimits(): void {
    if (this.overLimit) throw new InputError(this.error ?? '', 413);
  }

  get text(): string {
    return decodeText(this.bytes, this.contentType);
  }

  get json(): unknown {
    if (this.bytes.length === 0 || this.overLimit) return undefined;
    if (parsed.body !== this) parsed = { body: this, json: this.mayBeJson ? tryParseJson(this.text) : undefined };
    return parsed.json;
  }

  /** Tells without parsing. */
  get startsArray(): boolean {
    return this.bytes.length > 0 && /^\s*\[/.test(this.bytes.toString('latin1', 0, 64));
  }

  get isUrlEncoded(): boolean {
    return /^application\/x-www-form-urlencoded/i.test(this.contentType) && this.json === undefined;
  }

  get form(): Fields {
    return this.multipart?.form ?? parseFields(this.isUrlEncoded ? this.text : '');
  }

  get files(): UploadedFile[] {
    return this.multipart?.files ?? [];
  }

  /** Beacons send JSON as text/plain, so the first character counts as much as the type. */
  private get mayBeJson(): boolean {
    return this.contentType.includes('json') || /^\s*[{[]/.test(this.bytes.toString('latin1', 0, 64));
  }

  private refuse(reason: string): this {
    this.error = reason;
    this.overLimit = true;
    return this;
  }
}
