import type { CapturedRequest, Delay, MatchFields, ReplyFields, UploadedFile } from './types';

export const CONTROL_PATH = '/__flowmock/';
export const SCOPE_COOKIE = 'flowmock_scope';

/** Under the switch, a page's script marks its requests with this header, or with this parameter where it cannot. */
export const SWITCH_HEADER = 'x-flowmock-switch';
export const SWITCH_PARAMETER = /[?&]flowmock-switch$/;

export interface WireRegExp {
  $regexp: string;
  flags?: string;
}

export type WireText = string | WireRegExp;
export type WireField = WireText | number | boolean | Array<string | number | boolean>;

export interface WireMatchFields extends Pick<MatchFields, 'method' | 'json' | 'operationName'> {
  url?: WireText;
  body?: WireText;
  query?: Record<string, WireField>;
  headers?: Record<string, WireField>;
  form?: Record<string, WireField>;
}

export type WireMatch = string | WireMatchFields;

export interface WireReply extends Omit<ReplyFields, 'body'> {
  body?: string;
  base64?: string;
  /** The number of a reply function in the process at the other end of the rule's channel. */
  call?: number;
}

/** What mocks, delays, holds and streams have in common. */
export interface WireRule {
  request: WireMatch;
  /** The line that declared the rule. */
  source?: string;
  /** The rule ends when this channel closes. */
  channel?: string;
  /** The number of a match function that must agree as well, and how reports name it. */
  matchCall?: { id: number; label: string };
}

export interface WireMock extends WireRule {
  response: WireReply | WireReply[];
}

export interface WireDelay extends WireRule {
  delay: Delay;
}

export interface WireEvent {
  data: string;
  event?: string;
  id?: string;
}

/** A WebSocket message: text, or else bytes. */
export interface WireMessage {
  text?: string;
  base64?: string;
}

export interface WireClose {
  code?: number;
  reason?: string;
  /** Cuts the connection, with no closing handshake. */
  drop?: boolean;
}

export interface WireSocket extends WireRule {
  protocol?: string;
  greeting?: WireMessage;
}

export interface WireSocketQuery {
  select: 'all' | 'last' | 'connections';
  /** With it, an answer that is `partial` has only the messages since. */
  wait?: { after: number; timeout: number };
}

export interface WireSocketResult {
  version: number;
  partial?: boolean;
  messages: WireMessage[];
  connections: WireRequest[];
}

/** What a mocks file and a preset hold. */
export interface WireRuleLists {
  mocks: WireMock[];
  delays: WireDelay[];
}

export interface WireRequest extends Omit<CapturedRequest, 'body' | 'bytes' | 'files'> {
  /** Absent for a large body that is not text. */
  body?: string;
  /** The body, where its bytes are not the UTF-8 of `body`. */
  base64?: string;
  files: Array<Omit<UploadedFile, 'bytes'> & { base64: string }>;
}

/** Narrows the captured requests. */
export interface WireFilter {
  request?: WireMatch;
  /** Only requests with a higher id. */
  since?: number;
  /** Only the request with this id. */
  id?: number;
  /** Only requests that this hold keeps waiting. */
  hold?: number;
  /** Only requests that no query has taken. */
  untaken?: boolean;
}

export interface WireQuery extends WireFilter {
  /** `take` gives the oldest and marks it taken. */
  select: 'all' | 'last' | 'count' | 'take';
  /** Answer once a request that fits has changed after this version, or when the timeout ends. */
  wait?: { after: number; timeout: number };
  /** The `cursor` of the last answer to the same question. The answer then holds only what is new. */
  cursor?: WireCursor;
}

/** How far an answer has looked. */
export interface WireCursor {
  version: number;
  lastId: number;
}

export interface WireQueryResult {
  version: number;
  /** Absent where the question has to be asked whole each time. */
  cursor?: WireCursor;
  /** True when `count` is only of the new requests, and `requests` holds only the new and the changed. */
  partial?: boolean;
  count: number;
  requests: WireRequest[];
}

/** A line on a channel. The first names the channel; each later one asks to run a function. */
export type ChannelMessage =
  | { channel: string }
  | { call: number; request: WireRequest; match: number[] }
  | { call: number; request: WireRequest; reply: number; message?: WireMessage };

/** One way in which a request is not what a match or a recording asks for. */
export interface Difference {
  field: string;
  expected?: unknown;
  actual?: unknown;
}

export interface WireCallResult {
  /** Why `$httpBackend` definitions declined, by the number of their function. */
  differences?: Record<string, Difference>;
  /** The match function that agreed, if one did. */
  matched?: number;
  response?: WireReply;
  /** The answer to a socket's message. */
  message?: WireMessage;
  error?: string;
}

/** Where browsers find a scope. */
export interface WireScope {
  id: string;
  /** The scope's own port. */
  port: number;
  /** The address that browsers use for the server, where it differs from the client's. */
  browserUrl?: string;
  /** True when the app is only on the server's main port, as with the middleware. */
  sharedPort: boolean;
  /** True when a browser has to visit the bind route before it may use the proxy. */
  guarded: boolean;
  /** True when there are hosts to intercept, so that browsers need the server as their proxy. */
  intercepts: boolean;
  interceptHosts: string[];
  /** The origin of the app's dev server, or `folder` where the server has the files itself. */
  app?: string;
  /** On the server's own scope, which all callers share: the server's process. */
  sharedBy?: string;
}

export interface WireActivityQuery {
  /** The version of the last answer. Requests that have ended since then are listed. */
  after?: number;
  ignore?: WireMatch[];
  /** Adds each whole request, for a function to judge. */
  whole?: boolean;
}

/** What is in flight in a scope. Streams and sockets are left out. */
export interface WireActivity {
  version: number;
  /** True while any hold is on. */
  holding: boolean;
  /** Each held request, as its method and whole URL. Beacons and images are left out, since no page waits for those. */
  held: string[];
  /** The others that are open, and those that have ended. */
  requests: Array<{ open: boolean; summary: string; request?: WireRequest }>;
}

export interface WireHosts {
  interceptHosts?: string[];
  passHosts?: string[];
}

/** A point in a scope's traffic, and in its mocks. */
export interface WireMark {
  since: number;
  lastRule: number;
}

export interface WireVerdict {
  misses: WireRequest[];
  unused: string[];
  problems: string[];
  /** Requests that got a recording from another place in the flow. */
  misfits?: WireRequest[];
  /** Requests or answers that an OpenAPI document forbids, each with that as its `explanation`. */
  findings?: WireRequest[];
}
