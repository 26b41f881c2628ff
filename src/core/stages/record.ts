import { messageOf } from '../../protocol/validate';
import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';
import type { Answer } from '../http/answer';
import { decoded, KNOWN_ENCODINGS } from '../http/content-encoding';
import { Collector } from '../http/read-body';
import { CONDITIONS, hasConditions } from '../http/stored-answer';
import type { Asked, RecordingStore } from '../recordings/recording-store';
import type { Upstream } from '../upstream/upstream';
import { fetchFrom } from './fetch';
import { forBrowser, readWhole, relay } from './forward';
import { sendStored } from './stored';

export function askedOf({ capture, mocking, route, scope, req }: Exchange): Asked {
  return {
    request: mocking.rest?.request ?? capture,
    url: route.url,
    positions: scope.backends.positions,
    message: req,
  };
}

/** Forwards the request, and saves the response before the browser has the end of it. */
export function record(exchange: Exchange, engine: Engine, upstream: Upstream, store: RecordingStore): true {
  const { capture, scope } = exchange;
  const { bodyBytes } = engine.limits;
  const isRead = capture.method === 'GET' || capture.method === 'HEAD';
  const recorder = capture.body.overLimit ? undefined : store.startRecording(askedOf(exchange));
  if (recorder?.warning) engine.warn(recorder.warning);
  const save = (answer?: Answer): void => {
    try {
      if (!recorder) throw new Error(capture.body.error);
      if (!answer) throw new Error(`The response is larger than ${bodyBytes} bytes (limits.bodyBytes)`);
      if (answer.status !== 304) recorder.save(decoded(answer, bodyBytes));
    } catch (error) {
      capture.explanation = `${capture} was not recorded: ${messageOf(error)}`;
      scope.backends.problems.add(capture.explanation);
      engine.warn(capture.explanation);
    }
  };
  return fetchFrom(exchange, engine, upstream, {
    prepare(headers) {
      if (isRead) for (const name of CONDITIONS) delete headers[name];
      if (headers['accept-encoding']?.includes('zstd')) headers['accept-encoding'] = KNOWN_ENCODINGS;
    },
    async onResponse(head, body) {
      // The backend was asked for all of it, so the part that the browser wants is cut here.
      const wantsPart =
        capture.method === 'GET' &&
        hasConditions(capture.headers) &&
        Number(head.headers['content-length']) <= bodyBytes;
      if (wantsPart || exchange.mocking.rest) {
        const answer = await readWhole(head, body, bodyBytes);
        save(answer);
        sendStored(exchange, forBrowser(answer, exchange, upstream, engine.noStore), 'upstream');
        return;
      }
      const collector = new Collector(bodyBytes);
      const end = (): void => {
        const bytes = collector.bytes();
        save(bytes && { ...head, body: bytes });
      };
      relay(exchange, forBrowser(head, exchange, upstream, engine.noStore), body, 'upstream', {
        add: (chunk) => collector.add(chunk),
        end,
      });
    },
  });
}
