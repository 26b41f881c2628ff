import type { IncomingMessage } from 'node:http';
import type { Candidate } from '../../protocol/closeness';
import type { Message } from '../../protocol/messages';
import type { ServerOptions, UpstreamOptions } from '../../protocol/options';
import type { Answer, Head } from '../http/answer';
import type { RequestView } from '../http/request-view';
import type { Journey } from './journey';

export type StoreOptions = UpstreamOptions & Pick<ServerOptions, 'legacyRoutes'>;
export type ReplayMode = 'mock' | 'mockrecord';

export interface Asked {
  request: RequestView;
  /** The URL that the backend would be asked for, which a drop-in may have changed since the request was captured. */
  url: string;
  /** The server's own origin, which differs from run to run. */
  front?: string;
  /** When the request was sent. */
  time: number;
  journey: Journey;
  /** Node's own request, for prism's callbacks. */
  message?: IncomingMessage;
}

/** A call that something recorded came after, as `<call>#<how many times it has come>`. */
export type Cue = string;

export interface StreamEvent {
  after?: Cue;
  /** True if it surely came from that call. */
  needs?: boolean;
  text?: string;
  /** On a socket: a binary message, a close by the backend, or what the page sent, which is there to be read. */
  base64?: string;
  close?: number;
  reason?: string;
  sent?: string;
  /** The step that `sent` is. */
  call?: string;
}

export interface Replay {
  /** Absent for a request that was never answered. */
  answer?: Answer;
  /** The answer waits for this call, for at most that many milliseconds. */
  waits?: { cue: Cue; atMost?: number };
  /** The body of a stream, and whether it stays open after that. */
  stream?: { events: StreamEvent[]; open: boolean; fill(text: string): string };
  /** Gives the answer anew once its wait is over. */
  refill?(): Answer;
  /** Why this answer may be the wrong one. */
  misfit?: string;
  /** For the traffic report. */
  note?: string;
  warning?: string;
}

export interface RecordingMiss {
  closest?: Candidate[];
  /** The path of the draft that was left. */
  draft?: string;
  /** The text of the 404, for a store that has its own. */
  text?: string;
}

export interface StreamRecorder {
  add(chunk: Buffer): void;
  /** Saves what has come so far. `open` is false once the backend has ended the stream. */
  save(open: boolean): void;
}

export interface SocketRecorder extends Pick<StreamRecorder, 'save'> {
  add(message: Message, isFromPage: boolean): void;
  close(code: number, reason?: string): void;
}

export interface Recorder {
  warning?: string;
  /** Gives false for a response that the options leave out. */
  save(answer: Answer, time?: number): boolean;
  /** For a response whose parts come one by one. Gives nothing for any other. */
  startStream?(head: Head): StreamRecorder | undefined;
  startSocket?(head: Head): SocketRecorder | undefined;
  /** Notes that there is no answer yet. A later one takes its place. */
  leavePending?(): void;
  /** True for a request like one that the backend has kept waiting before. */
  isLongPoll?: boolean;
  /** No answer will come. */
  giveUp?(): void;
}

/** A folder of recordings in one format. */
export interface RecordingStore {
  /** Throws if a file is damaged. */
  find(asked: Asked, mode: ReplayMode): Replay | undefined;
  /** Called as the request leaves. `keeps` leaves what the spec has recorded before. */
  startRecording(asked: Asked, keeps: boolean): Recorder;
  /** Notes a call that a mock has answered, since the flow goes on from there all the same. Gives its id, if it is recorded. */
  pass?(asked: Asked): string | undefined;
  /** True if version 2 has an answer for it somewhere. The flow stays where it is. */
  knows?(asked: Asked): boolean;
  /** Says what was near a request that has no recording, and leaves a draft of one. */
  miss(asked: Asked): RecordingMiss;
  /** The files that nothing has replayed or recorded so far. */
  unused?(): string[];
}
