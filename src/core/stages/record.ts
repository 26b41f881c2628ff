import { messageOf } from '../../protocol/validate';
import type { Exchange, Head } from '../exchange/exchange';
import { decoded, KNOWN_ENCODINGS } from '../http/content-encoding';
import type { RecordingStore } from '../recordings/recording-store';
import type { Upstream } from '../upstream/upstream';
import { forward } from './forward';

/** With these the upstream would send less than the whole response. */
const CONDITIONS = ['if-none-match', 'if-modified-since', 'if-range', 'range'];

/** Forwards the request, and saves the response before the browser has the end of it. */
export function record(exchange: Exchange, upstream: Upstream, store: RecordingStore): true {
  const { capture, scope, engine } = exchange;
  const { bodyBytes } = engine.limits;
  const save = capture.body.overLimit ? undefined : store.startRecording(exchange);
  const onComplete = (head: Head, body: Buffer | undefined): void => {
    try {
      if (!save) throw new Error(capture.body.error);
      if (!body) throw new Error(`The response is larger than ${bodyBytes} bytes (limits.bodyBytes)`);
      if (head.status !== 304) save(decoded({ ...head, body }, bodyBytes));
    } catch (error) {
      capture.explanation = `${capture} was not recorded: ${messageOf(error)}`;
      scope.problems.add(capture.explanation);
      engine.warn(capture.explanation);
    }
  };
  return forward(exchange, upstream, {
    onComplete,
    prepare(headers) {
      if (capture.method === 'GET' || capture.method === 'HEAD') for (const name of CONDITIONS) delete headers[name];
      if (headers['accept-encoding']?.includes('zstd')) headers['accept-encoding'] = KNOWN_ENCODINGS;
    },
  });
}
