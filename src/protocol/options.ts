import type { CapturedRequest, Delay, HeaderMap, Mode } from './types';

export interface Limits {
  /** Bytes of one body that the server keeps in memory. A proxy streams larger ones. */
  bodyBytes: number;
  /** Bytes of one request's URL and headers. */
  headerBytes: number;
  /** Levels of nesting in JSON. */
  jsonDepth: number;
  /** Mocks, delays and holds in one scope. */
  mocks: number;
  scopes: number;
  /** Requests that one scope keeps waiting in holds, hangs, event streams and sockets. */
  held: number;
  /** Captured requests in one scope. Older ones are dropped. */
  captures: number;
  /** Bytes that one scope's captures may take. Older ones are dropped. */
  captureBytes: number;
  /** Bytes of one WebSocket message. */
  messageBytes: number;
  /** Captured WebSocket messages in one scope, which may take `captureBytes` too. Older ones are dropped. */
  messages: number;
}

/** A real backend, and the recordings that stand in for it. */
export interface UpstreamOptions {
  /** The URL of the real backend. */
  target?: string;
  /** Path prefixes that belong to the backend. Default `/api`. */
  context?: string | string[];
  /** Default `proxy` with a target, and `mock` without one. */
  mode?: Mode;
  /** The folder of recordings. */
  recordings?: string;
  /** Sends the target's Host header instead of the browser's. Default true. */
  changeOrigin?: boolean;
  /** Checks the target's certificate. Default true. */
  secure?: boolean;
  /** Regular expressions and their replacements, applied in order to the URL that goes to the target. */
  rewrite?: Record<string, string>;
  /** Points the target's address in text bodies at the server, live and on replay, and back in what the browser sends. */
  rewriteLinks?: boolean;
  /** Goes through the proxy that `HTTPS_PROXY` or `HTTP_PROXY` names, except for the hosts in `NO_PROXY`. */
  useEnvProxy?: boolean;
  /** Headers to add to requests to the target. */
  headers?: Record<string, string>;
  /** Slows every request in the context for which no other delay is set. */
  delay?: Delay;
  /** Milliseconds to wait for the target's response headers. Default 30,000. */
  upstreamTimeout?: number;
  /** Query parameters and form fields that do not tell recordings apart; `true` for the whole query. */
  ignoreParameters?: boolean | RegExp | Array<string | RegExp>;
  /** JSON fields that do not tell recordings apart: a name at any depth, or a dotted path from the root. */
  ignoreJsonFields?: string[];
  /** Gives a recording's file name. Requests with the same name share a recording. */
  recordingName?: (request: CapturedRequest) => string;
  /** The statuses to save, such as `['2xx', 404]`. Default all. */
  recordStatuses?: Array<number | string>;
  /** Decides for each response whether it is saved. */
  shouldRecord?: (request: CapturedRequest, response: { status: number; headers: HeaderMap }) => boolean;
  /** More names of headers, parameters and fields to remove from recordings; `false` removes none. */
  redact?: string[] | false;
  /** Names that recordings keep although they look like credentials. */
  keep?: string[];
  /** An OpenAPI 2.0, 3.0 or 3.1 file, JSON or YAML, against which mocks and traffic are checked. */
  openapi?: string;
}

export interface NamedUpstreamOptions extends UpstreamOptions {
  /** Makes this the upstream for requests to an intercepted host. Its context then defaults to `/`. */
  host?: string;
}

/** PEM text, a Buffer with it, or the path of a file. */
export type Pem = string | Uint8Array;

export interface KeyAndCertificate {
  /** A private key without a passphrase. */
  key: Pem;
  /** Its certificate, followed by any intermediate ones. */
  cert: Pem;
}

export interface ServerOptions extends UpstreamOptions {
  /** Default 0, which picks a free port. */
  port?: number;
  /** Default 127.0.0.1. Any address beyond loopback needs a `token`. */
  host?: string;
  /** Serves HTTPS, also on the scopes' ports. `true` takes certificates from flowmock's own authority. */
  https?: boolean | KeyAndCertificate;
  /** Guards the control routes and the proxy. */
  token?: string;
  /** A folder to serve, or the URL of the app's own dev server. */
  app?: string;
  /** Several backends by name. Each takes what it does not set from the options beside this one. */
  upstreams?: Record<string, NamedUpstreamOptions>;
  /** Default mocks: a file of JSON or YAML, a JS or TypeScript module, or a folder of those. */
  mocks?: string;
  /** Presets of `mocks` that are among the defaults. */
  preset?: string | string[];
  /** Reloads `mocks` when the file changes. Default true. */
  watch?: boolean;
  /** A JSON file that gets, at the end of a run, the recordings and the documented operations that it did not use. */
  usageReport?: string;
  /** A folder from which replies sent to the control API may take a `file`. */
  files?: string;
  /** Turns on `/mock/...`, `/reset/...`, `/delay/<ms>/...` and `/_prism`. */
  legacyRoutes?: boolean;
  /** Applies mocks only to pages opened with `mock`, or this other word, in their query. */
  switch?: boolean | string;
  /** Hosts to answer for when a browser uses the server as its proxy. */
  interceptHosts?: string[];
  /** Hosts that the proxy lets through to the network. */
  passHosts?: string[];
  /** The server's address as browsers see it, where that differs from the test's. */
  browserUrl?: string;
  /** More host names under which the control routes may be called. */
  allowedHosts?: string[];
  /** Origins beyond loopback whose pages may call the mocks, or `false` to leave CORS alone. */
  cors?: string[] | false;
  /** Sends `Cache-Control: no-store`, so that the browser asks every time. Default true. */
  noStore?: boolean;
  /** Prints a line for each request, or hands it to a function. */
  log?: boolean | ((line: string) => void);
  limits?: Partial<Limits>;
}

export interface RunningServer {
  url: string;
  /** Answers or ends all waiting requests, and frees the ports. */
  close(): Promise<void>;
}
