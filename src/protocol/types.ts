/** What an upstream does with a request that no mock answered. */
export type Mode = 'proxy' | 'record' | 'mock' | 'mockrecord';

/** Milliseconds, a range, or a preset: `fast` 150–1000, `auto` 500–1750, `slow` 1500–3000. */
export type Delay = number | [number, number] | 'fast' | 'auto' | 'slow';

/** `reset` fails the request, `hang` never answers, `drop` cuts the connection after the headers. */
export type Fault = 'reset' | 'hang' | 'drop';

export type HeaderMap = Record<string, string | string[]>;

/** Query or form fields. A name that is repeated has an array. */
export type Fields = Record<string, string | string[]>;

type FieldMatch = string | number | boolean | RegExp | Array<string | number | boolean>;

export interface MatchFields {
  method?: string;
  url?: string | RegExp;
  query?: Record<string, FieldMatch>;
  headers?: Record<string, FieldMatch>;
  form?: Record<string, FieldMatch>;
  body?: string | RegExp;
  /** A subset of the JSON body. */
  json?: unknown;
  /** The name of a GraphQL operation. */
  operationName?: string;
}

/**
 * Picks requests.
 * @example 'GET /api/users/:id?active=1'
 * @example { method: 'POST', url: '/api/users', json: { name: 'Ada' } }
 */
export type Match = string | RegExp | MatchFields | ((request: CapturedRequest) => unknown);

export interface ReplyFields {
  status?: number;
  statusText?: string;
  headers?: Record<string, string | number | string[]>;
  json?: unknown;
  body?: string | Uint8Array;
  /** A file to send, relative to the working directory. */
  file?: string;
  delay?: Delay;
  fault?: Fault;
  /** Sends the body at this many bytes a second. */
  throttle?: number;
  /** How often this reply is given. */
  times?: number;
  /** Skips the mocks and lets the mode answer. */
  passThrough?: boolean;
  /** Takes the reply from the OpenAPI document: its example for `status`, a sample, or the example of this name. */
  example?: boolean | string;
  /** Allows a reply that the OpenAPI document forbids. */
  unchecked?: boolean;
}

export type ReplyFunction = (request: CapturedRequest) => ReplyFields | PromiseLike<ReplyFields>;

/** An answer, a function that makes one, or a sequence whose last entry repeats. */
export type Reply = ReplyFields | ReplyFunction | Array<ReplyFields | ReplyFunction>;

export type RequestState = 'pending' | 'held' | 'answered' | 'aborted';

export type Answerer = 'mock' | 'recording' | 'upstream' | 'app' | 'miss' | 'refused' | 'error';

export interface UploadedFile {
  field: string;
  filename: string;
  contentType: string;
  size: number;
  bytes: Buffer;
}

/** A request as the server saw it. */
export interface CapturedRequest {
  id: number;
  method: string;
  /** Scheme, host and port that the browser asked for. */
  origin: string;
  /** The path with its query. */
  url: string;
  path: string;
  query: Fields;
  /** Values of the `:name` segments in the match. */
  params: Record<string, string>;
  headers: Record<string, string>;
  /** The raw text of the body. */
  body: string;
  bytes: Buffer;
  // biome-ignore lint/suspicious/noExplicitAny: specs read `request.json.city` without a cast, as after JSON.parse
  json: any;
  form: Fields;
  files: UploadedFile[];
  /** Why the body could not be read in full: too large, broken gzip, broken multipart. */
  bodyError?: string;
  state: RequestState;
  status?: number;
  answeredBy?: Answerer;
  /** Why nothing answered, or what went wrong. */
  explanation?: string;
  /** Arrival, in milliseconds since 1970. */
  time: number;
  /** Milliseconds from arrival to the end of the answer. */
  duration?: number;
}

/** A message on a WebSocket. */
export interface SocketMessage {
  text: string;
  /** The text parsed, where it is JSON. */
  // biome-ignore lint/suspicious/noExplicitAny: specs read `message.json.text` without a cast, as after JSON.parse
  json: any;
  bytes: Buffer;
}
