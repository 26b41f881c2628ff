import type { Pem } from '../protocol/options';
import type { CapturedRequest, Delay, Match, Mode, Reply, SocketMessage } from '../protocol/types';
import type { HttpBackend } from './http-backend/api';

/** What flowmock uses of a selenium-webdriver driver, version 3 or 4, or of Protractor's `browser`. */
export interface Driver {
  get(url: string): PromiseLike<unknown>;
}

export interface ConnectOptions {
  /** Keeps the backend's calls and this driver's commands in the order of the spec's lines. */
  driver?: Driver;
  token?: string;
  /** The authority or the certificate of an HTTPS server. One on loopback or in this process needs none. */
  ca?: Pem;
  /** Milliseconds that assertions and waits keep asking. Default 5000. */
  timeout?: number;
  /** The server's address as browsers see it, where that differs from `url`. */
  browserUrl?: string;
}

export interface SpecOptions {
  /** Runs `verify()` after every spec, with these options if it is an object. */
  strict?: boolean | VerifyOptions;
  /** A folder that gets the traffic of each failed spec, as text and as HAR. */
  trafficFolder?: string;
}

/** Usable at once in a control-flow spec, and a promise of itself for specs that `await`. */
export type Ready<Handle> = Handle & Promise<Handle>;

/**
 * A promise that can ask again. Under `withFlowmock` or `useFlowmock`, `expect(live)` asks until the matcher passes.
 * @example expect(backend.lastRequest('PUT /api/address').map((r) => r.json.city)).toBe('Utrecht');
 */
export interface Live<Value> extends Promise<Value> {
  map<Mapped>(derive: (value: Value) => Mapped | PromiseLike<Mapped>): Live<Mapped>;
  /**
   * Asks again until the value equals this one, or passes this test.
   * @example await backend.requestCount('POST /api/orders').until(1);
   */
  until(expected: Value | RegExp | ((value: Value) => unknown), options?: { timeout?: number }): Promise<Value>;
  /**
   * Asks again until the function neither throws nor gives `false`, under any runner and with any assertions.
   * @example await backend.requestCount('POST /api/orders').should((count) => assert.equal(count, 1));
   */
  should(check: (value: Value) => unknown, options?: { timeout?: number }): Promise<void>;
}

export interface Handle {
  remove(): Promise<void>;
}

export interface Gate {
  /** Lets all waiting requests go, and holds no more. With a match or a request, lets only the oldest such one go. */
  release(which?: Match | CapturedRequest): Promise<void>;
  /** Waits for a held request, lets the oldest go, and keeps holding. */
  releaseNext(): Promise<void>;
  /** The requests that are waiting. */
  requests(): Live<CapturedRequest[]>;
}

export interface EventStream extends Handle {
  /** Sends an event, as JSON unless it is a string. If no page listens yet, the first one gets it. */
  push(data: unknown, options?: { event?: string; id?: string | number }): Promise<void>;
  close(): Promise<void>;
}

export interface SocketOptions {
  /** The subprotocol that the page has to offer. Default: the first that it offers. */
  protocol?: string;
  /** A message that each page gets as it connects. */
  greeting?: unknown;
}

/** The server's end of the WebSockets that one match accepts. */
export interface Socket extends Handle {
  /** Sends text, bytes, or any other value as JSON. If no page is connected yet, the first one gets it. */
  send(data: unknown): Promise<void>;
  /**
   * Answers each message with what the function gives, unless that is `undefined`.
   * @example chat.onMessage((message) => ({ echo: message.json.text }));
   */
  onMessage(answer: (message: SocketMessage, handshake: CapturedRequest) => unknown): Promise<void>;
  /** Closes the open connections, by default with 1000. A page may connect again. */
  close(options?: { code?: number; reason?: string }): Promise<void>;
  /** Cuts them, which a page sees as 1006. */
  drop(): Promise<void>;
  /** The newest message from a page. Waits for a first one. */
  lastMessage(): Live<SocketMessage>;
  /** The messages from pages, oldest first. */
  messages(): Live<SocketMessage[]>;
  /** The handshakes of the open connections. */
  connections(): Live<CapturedRequest[]>;
}

export type PresetBackend = Pick<Backend, 'mock' | 'delay' | 'httpBackend'>;

/** A point in the captured traffic. */
export interface Marker {
  readonly kind: 'marker';
}

export interface Since {
  /** Counts only requests that arrived after this `mark()`. */
  since?: Marker;
}

export interface VerifyOptions {
  /** Requests that may go unanswered. A mock with one of these very matches may also go unused. */
  ignore?: Match[];
}

export interface IdleOptions {
  /** Milliseconds for which nothing may be in flight. Default 500. */
  quiet?: number;
  /** Milliseconds after which a request that is still in flight fails the wait. Default: the backend's timeout. */
  timeout?: number;
  /** Requests that do not count, such as a poll. */
  ignore?: Match | Match[];
}

export interface RestOptions {
  driver?: Driver;
  /** Milliseconds that assertions keep asking. Default 5000. */
  timeout?: number;
  headers?: Record<string, string>;
  /** The authority or the certificate of an HTTPS service that the system does not trust. */
  ca?: Pem;
}

// biome-ignore lint/suspicious/noExplicitAny: specs read fields of an answer without a cast, as after JSON.parse
type Json = any;

/** A JSON service. A status of 400 or more rejects, and so does a redirect that would drop a write. */
export interface RestService {
  get<Body = Json>(path?: string): Live<Body>;
  post<Body = Json>(path?: string, body?: unknown): Promise<Body>;
  put<Body = Json>(path?: string, body?: unknown): Promise<Body>;
  patch<Body = Json>(path?: string, body?: unknown): Promise<Body>;
  delete<Body = Json>(path?: string, body?: unknown): Promise<Body>;
}

/** `pageName` is a field of the JSON body, by default `url`, or a function that finds the name. */
export type MonitoringOptions =
  | { request: Match; pageName?: string | ((request: CapturedRequest) => string) }
  | { service: string | RestService; pageName?: string | ((answer: Json) => string) };

export interface Monitoring {
  /** The page that was reported last. */
  getMonitoredPageName(options?: Since): Live<string>;
}

export interface ProxyOptions {
  interceptHosts?: string[];
  passHosts?: string[];
  /** The app's address, if the server does not serve it. The browser reaches it without the proxy. */
  baseUrl?: string;
  /** Default `chrome`. */
  browserName?: string;
}

/** The mock server, as a spec drives it. Every call takes its turn after the spec's earlier lines. */
export interface Backend {
  /** Where the test reaches this backend's mocks. */
  readonly url: string;
  /** Where browsers reach them. */
  readonly browserUrl: string;
  /** ngMockE2E's `$httpBackend`, served over HTTP. */
  readonly httpBackend: HttpBackend;
  /**
   * Answers matching requests. The newest mock wins.
   * @example backend.mock('GET /api/users/:id', (request) => ({ json: { id: request.params.id } }));
   */
  mock(match: Match, reply: Reply): Ready<Handle>;
  /**
   * Slows whatever answers: a mock, a recording or the real backend.
   * @example backend.delay('/api/*', [100, 300]);
   */
  delay(match: Match, delay: Delay): Ready<Handle>;
  /**
   * Keeps matching requests waiting until the gate is released.
   * @example const gate = backend.hold('GET /api/contacts');
   */
  hold(match: Match): Ready<Gate>;
  /**
   * Answers with server-sent events that the spec pushes.
   * @example backend.eventStream('GET /api/news').push({ title: 'Hello' });
   */
  eventStream(match: Match): Ready<EventStream>;
  /**
   * Accepts matching WebSockets.
   * @example const chat = backend.webSocket('/chat'); expect(chat.lastMessage().map((m) => m.text)).toBe('Hi');
   */
  webSocket(match: Match, options?: SocketOptions): Ready<Socket>;
  /**
   * Gives a name to a set of mocks and delays. The function runs once, now.
   * @example backend.definePreset('empty-cart', (preset) => preset.mock('GET /api/cart', { json: [] }));
   */
  definePreset(name: string, define: (backend: PresetBackend) => unknown): Promise<void>;
  /** Adds a preset's mocks and delays, as if they were declared at this line. */
  usePreset(name: string): Ready<Handle>;
  /** Switches one upstream, or all that can work in this mode, until the next reset. */
  setMode(mode: Mode, upstream?: string): Promise<void>;
  getMode(upstream?: string): Promise<Mode>;
  /** The newest matching request. Waits for a first one. */
  lastRequest(match?: Match, options?: Since): Live<CapturedRequest>;
  /** The matching requests, oldest first. */
  requests(match?: Match, options?: Since): Live<CapturedRequest[]>;
  requestCount(match?: Match, options?: Since): Live<number>;
  /** The oldest match that no earlier wait returned, past or future. */
  waitForRequest(match: Match, options?: Since & { timeout?: number }): Promise<CapturedRequest>;
  /** Fails if a match came, or comes `within` this many milliseconds. Default 500. */
  expectNoRequest(match: Match, options?: Since & { within?: number }): Promise<void>;
  /**
   * Waits until no request has been in flight for a while. Held requests, streams and sockets do not count.
   * @example backend.waitForIdle({ quiet: 200, ignore: ['GET /api/poll'] });
   */
  waitForIdle(options?: IdleOptions): Promise<void>;
  /**
   * Marks this point in the traffic.
   * @example const since = backend.mark(); button.click(); backend.expectNoRequest('POST /api/orders', { since });
   */
  mark(): Ready<Marker>;
  clearRequests(): Promise<void>;
  /** Goes back to the configured defaults, and forgets all captures. */
  reset(): Promise<void>;
  /** Fails on API requests that nothing answered, and on mocks that were never used. */
  verify(options?: VerifyOptions): Promise<void>;
  /** Writes the captured traffic to a HAR file, without credentials. */
  saveHar(file: string): Promise<void>;
  /**
   * Reads page views.
   * @example expect(backend.createMonitoring({ request: 'POST /views' }).getMonitoredPageName()).toBe('/home');
   */
  createMonitoring(options: MonitoringOptions): Monitoring;
  /** A backend with its own state and its own `url`, which is known once the call has had its turn. */
  createScope(): Ready<Backend>;
  /**
   * Capabilities that make a new browser use this backend as its proxy.
   * @example new Builder().withCapabilities(await backend.proxyCapabilities({ interceptHosts: ['stats.example.test'] }))
   */
  proxyCapabilities(options?: ProxyOptions): Promise<Record<string, unknown>>;
  /** Ties a browser to this backend's scope by a cookie, and admits it to a proxy that a token guards. */
  bind(driver: Driver): Promise<void>;
  /** Ends a scope. On any backend, also ends its function mocks, holds and event streams. */
  close(): Promise<void>;
}
