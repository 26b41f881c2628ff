import type { Exchange } from '../exchange/exchange';
import type { Answer } from '../http/answer';

/** A folder of recordings in one format. */
export interface RecordingStore {
  /** The recorded answer, if there is one. Throws if its file is damaged. */
  find(exchange: Exchange, mode: 'mock' | 'mockrecord'): Answer | undefined;
  /** Called as the request leaves. Gives the function that saves the response. */
  startRecording(exchange: Exchange): (answer: Answer) => void;
  /** Answers a request that has no recording, and leaves a draft of one. */
  miss(exchange: Exchange): true;
}
