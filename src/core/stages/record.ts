import type { Duplex, Readable } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Message } from '../../protocol/messages';
import type { HeaderMap } from '../../protocol/types';
import { messageOf } from '../../protocol/validate';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import type { Answer, Head } from '../http/answer';
import { decoded, KNOWN_ENCODINGS } from '../http/content-encoding';
import { isText } from '../http/links';
import { Collector } from '../http/read-body';
import { CONDITIONS, hasConditions } from '../http/stored-answer';
import { isEngineBeat, viewOfMessage } from '../recordings/calls/socket-calls';
import type { Recorder, RecordingStore, StreamRecorder } from '../recordings/recording-store';
import type { Upstream } from '../upstream/upstream';
import { askedOf } from './asked';
import { fetchFrom, type Receiver } from './fetch';
import { forBrowser, readWhole, relay } from './forward';
import type * as Sockets from './sockets/tap';
import { sendStored } from './stored';

/** After this long without an answer, a request is saved as pending, and a stream as far as it has come. */
const SAVE_INTERVAL = 1000;

const warnedOfLinks = new WeakSet<Upstream>();

/** One request on its way to the backend, and its response on the way to a file. */
class Recording implements Receiver {
  /** A page that gives up on a request may not do so on replay, so its answer is still waited for. */
  linger = SAVE_INTERVAL;
  private readonly timer = setTimeout(() => this.onReset(), SAVE_INTERVAL).unref();
  private stream?: Pick<StreamRecorder, 'save'>;
  private state: 'asking' | 'reading' | 'over' = 'asking';
  private onOver?: () => void;

  constructor(
    private readonly exchange: Exchange,
    private readonly engine: Engine,
    private readonly upstream: Upstream,
    private readonly store: RecordingStore,
    private readonly recorder: Recorder,
  ) {
    exchange.scope.pending.lasting.add(this);
    if (recorder.isLongPoll) this.onReset();
  }

  prepare(headers: HeaderMap): void {
    if (['GET', 'HEAD'].includes(this.exchange.capture.method)) for (const name of CONDITIONS) delete headers[name];
    if (headers.accept?.includes('text/event-stream')) headers['accept-encoding'] = 'identity';
    else if (headers['accept-encoding']?.includes('zstd')) headers['accept-encoding'] = KNOWN_ENCODINGS;
  }

  async onResponse(head: Head, body: Readable): Promise<void> {
    const { exchange, engine, upstream } = this;
    const { capture, mocking } = exchange;
    const { bodyBytes } = engine.limits;
    const sent = forBrowser(head, exchange, upstream, engine.noStore);
    const collector = new Collector(bodyBytes);
    this.noteStartOf(body, head);
    const stream = this.attempt(() => this.start(mocking.rest ? undefined : this.recorder.startStream?.(head)));
    if (stream) {
      this.linger = 0;
      let size = 0;
      const add = (chunk: Buffer): void => {
        size += chunk.length;
        if (size > bodyBytes) this.finish(() => this.tooLarge());
        else stream.add(chunk);
        this.timer.refresh();
      };
      return relay(exchange, sent, body, 'upstream', { add, end: () => this.finish(() => stream.save(false)) });
    }
    // The backend was asked for all of it, so the part that the browser wants is cut here.
    const wantsPart =
      capture.method === 'GET' && hasConditions(capture.headers) && Number(head.headers['content-length']) <= bodyBytes;
    if (wantsPart || mocking.rest || exchange.gone) {
      const answer = await readWhole(head, body, bodyBytes);
      this.finish(() => this.save(answer));
      sendStored(exchange, forBrowser(answer, exchange, upstream, engine.noStore), 'upstream');
      return;
    }
    const end = (): void =>
      this.finish(() => this.save(decoded({ ...head, body: collector.bytes() ?? this.tooLarge() }, bodyBytes)));
    relay(exchange, sent, body, 'upstream', { add: (chunk) => collector.add(chunk), end });
  }

  onUpgrade(head: Head, backend: Duplex): void {
    const { exchange, engine, upstream, store } = this;
    const { joinSockets }: typeof Sockets = require('./sockets/tap');
    const socket = this.attempt(() => this.start(this.recorder.startSocket?.(head)));
    let [size, count] = [0, 0];
    const add = (message: Message, isFromPage: boolean): void => {
      if (isEngineBeat(exchange.capture, message)) return;
      size += message.bytes.length;
      if (size > engine.limits.bodyBytes) this.finish(() => this.tooLarge());
      if (++count > engine.limits.messages)
        this.finish(() => this.fail(`It has more than ${engine.limits.messages} messages (limits.messages)`));
      if (this.state === 'over') return;
      const asked = { ...askedOf(exchange), time: Date.now() };
      if (isFromPage)
        store
          .startRecording({ ...asked, request: viewOfMessage(exchange.capture, message), message: undefined }, true)
          .giveUp?.();
      socket?.add(message, isFromPage);
      this.timer.refresh();
    };
    const end: Sockets.SocketTap['onEnd'] = (close) => {
      if (close) socket?.close(close.code, close.reason);
      socket?.save(true);
    };
    if (!socket) this.finish(() => {});
    joinSockets(exchange, engine.limits, forBrowser(head, exchange, upstream, false), backend, 'upstream', {
      onMessage: (message, isFromPage) => this.state !== 'over' && this.attempt(() => add(message, isFromPage)),
      onEnd: (close) => this.finish(() => end(close)),
      onFailure: (reason) => this.finish(() => this.fail(reason)),
    });
  }

  onFailure(error: Error): void {
    // A stream has no end to miss, and a long poll that the backend never answered is saved as that.
    const isOpenEnded =
      this.stream ||
      (this.state === 'asking' &&
        (this.recorder.isLongPoll ||
          (Date.now() - this.exchange.capture.time > SAVE_INTERVAL && error.name !== 'TimeoutError')));
    this.finish(() => (isOpenEnded ? this.saveSoFar() : this.fail(`The backend failed: ${messageOf(error)}`)));
  }

  onAbandoned(): void {
    this.finish(() =>
      this.state === 'reading' && !this.stream
        ? this.fail('The page left before the response had ended')
        : this.saveSoFar(),
    );
  }

  onReset(): void {
    if (this.state !== 'over') this.attempt(() => this.saveSoFar());
  }

  /** Gives an answer that is on its way a moment to come. */
  end(): Promise<void> {
    const left = this.stream || this.recorder.isLongPoll ? 0 : this.exchange.capture.time + SAVE_INTERVAL - Date.now();
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.onAbandoned(), Math.max(0, left));
      this.onOver = () => resolve(clearTimeout(timer));
    });
  }

  /** A long poll may send its head at once, and white space to keep the connection. Neither is its answer. */
  private noteStartOf(body: Readable, { headers }: Head): void {
    const look = (chunk: Buffer): void => {
      if (chunk.toString('latin1').trim() === '') return;
      if (this.state === 'asking') this.state = 'reading';
      body.off('data', look);
    };
    if (headers['content-length']) this.state = 'reading';
    else body.on('data', look);
  }

  private start<Stream extends Pick<StreamRecorder, 'save'>>(stream: Stream | undefined): Stream | undefined {
    this.stream = stream;
    stream?.save(true);
    return stream;
  }

  private saveSoFar(): void {
    if (this.stream) this.stream.save(true);
    else if (this.state === 'asking') this.recorder.leavePending?.();
  }

  private save(answer: Answer): void {
    const { exchange, engine, upstream } = this;
    if (
      answer.status === 304 ||
      !this.recorder.save(answer) ||
      upstream.options.rewriteLinks ||
      !upstream.translates ||
      warnedOfLinks.has(upstream)
    )
      return;
    const text = isText(answer.headers['content-type']) ? answer.body.toString('latin1') : '';
    if (engine.upstreams.translationFor(upstream, exchange.route).textToBrowser(text) === text) return;
    warnedOfLinks.add(upstream);
    engine.warn(
      `The response to ${exchange.capture} has the backend's address in its body, which leads the page past the recordings. Set rewriteLinks: true`,
    );
  }

  private tooLarge(): never {
    return this.fail(`The response is larger than ${this.engine.limits.bodyBytes} bytes (limits.bodyBytes)`);
  }

  private fail(reason: string): never {
    throw new Error(reason);
  }

  private finish(last: () => void): void {
    if (this.state === 'over') return;
    this.attempt(last);
    this.state = 'over';
    clearTimeout(this.timer);
    this.recorder.giveUp?.();
    this.exchange.scope.pending.lasting.delete(this);
    this.onOver?.();
  }

  private attempt<Result>(work: () => Result): Result | undefined {
    const { capture, scope } = this.exchange;
    try {
      return work();
    } catch (error) {
      capture.explanation = `${capture} was not recorded: ${messageOf(error)}`;
      scope.backends.problems.add(capture.explanation);
      this.engine.warn(capture.explanation);
      return undefined;
    }
  }
}

/** Forwards the request, and saves the response before the browser has the end of it. */
export function record(
  exchange: Exchange,
  engine: Engine,
  upstream: Upstream,
  store: RecordingStore,
  keeps: boolean,
): true {
  const { body } = exchange.capture;
  const refuse = (): never => {
    throw new Error(body.error);
  };
  const recorder = body.overLimit
    ? { save: refuse }
    : store.startRecording({ ...askedOf(exchange), time: Date.now() }, keeps);
  if ('warning' in recorder && recorder.warning) engine.warn(recorder.warning);
  return fetchFrom(exchange, engine, upstream, new Recording(exchange, engine, upstream, store, recorder));
}
