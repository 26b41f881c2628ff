import type { IncomingMessage } from 'node:http';
import type { Candidate } from '../../protocol/closeness';
import type { Answer } from '../http/answer';
import type { RequestView } from '../http/request-view';
import type { Positions } from './position';

export interface Asked {
  request: RequestView;
  /** The URL that the backend would be asked for, which a drop-in may have changed since the request was captured. */
  url: string;
  /** Where the asker stands in each folder. */
  positions: Positions;
  /** Node's own request, for prism's callbacks. */
  message?: IncomingMessage;
}

export interface RecordingMiss {
  closest?: Candidate[];
  /** The path of the draft that was left. */
  draft?: string;
  /** The text of the 404, for a store that has its own. */
  text?: string;
}

export interface Recorder {
  save(answer: Answer): void;
  warning?: string;
}

/** A folder of recordings in one format. */
export interface RecordingStore {
  /** The recorded answer, if there is one. Throws if its file is damaged. */
  find(asked: Asked, mode: 'mock' | 'mockrecord'): Answer | undefined;
  /** Called as the request leaves. */
  startRecording(asked: Asked): Recorder;
  /** Says what was near a request that has no recording, and leaves a draft of one. */
  miss(asked: Asked): RecordingMiss;
}
