import { messageOf } from '../../protocol/validate';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import type { Head } from '../http/answer';
import { decoded, KNOWN_ENCODINGS } from '../http/content-encoding';
import type { Asked, RecordingStore } from '../recordings/recording-store';
import type { Upstream } from '../upstream/upstream';
import { forward } from './forward';

/** With these the upstream would send less than the whole response. */
const CONDITIONS = ['if-none-match', 'if-modified-since', 'if-range', 'range'];

export function askedOf({ capture, route, scope, req }: Exchange): Asked {
  return { request: capture, url: route.url, positions: scope.backends.positions, message: req };
}

/** Forwards the request, and saves the response before the browser has the end of it. */
export function record(exchange: Exchange, engine: Engine, upstream: Upstream, store: RecordingStore): true {
  const { capture, scope } = exchange;
  const { bodyBytes } = engine.limits;
  const { save, warning } = capture.body.overLimit
    ? { save: undefined, warning: undefined }
    : store.startRecording(askedOf(exchange));
  if (warning) engine.warn(warning);
  const onComplete = (head: Head, body: Buffer | undefined): void => {
    try {
      if (!save) throw new Error(capture.body.error);
      if (!body) throw new Error(`The response is larger than ${bodyBytes} bytes (limits.bodyBytes)`);
      if (head.status !== 304) save(decoded({ ...head, body }, bodyBytes));
    } catch (error) {
      capture.explanation = `${capture} was not recorded: ${messageOf(error)}`;
      scope.backends.problems.add(capture.explanation);
      engine.warn(capture.explanation);
    }
  };
  return forward(exchange, upstream, {
    noStore: engine.noStore,
    collect: bodyBytes,
    onComplete,
    prepare(headers) {
      if (capture.method === 'GET' || capture.method === 'HEAD') for (const name of CONDITIONS) delete headers[name];
      if (headers['accept-encoding']?.includes('zstd')) headers['accept-encoding'] = KNOWN_ENCODINGS;
    },
  });
}
