import { isUtf8 } from 'node:buffer';
import type { Answerer, CapturedRequest, RequestState } from '../../protocol/types';
import type { WireRequest } from '../../protocol/wire';
import type { Answer } from '../http/answer';
import type { Body } from '../http/body';
import { RequestView } from '../http/request-view';
import type { Matcher } from '../match/matcher';

/** Up to this size, bytes that are not text go over the wire as text too. Escaped, they are six times as long. */
const SMALL_BINARY = 64 * 1024;

/** A request, and what became of it. It outlives the connection, so it holds no socket. */
export class Capture extends RequestView {
  /** Zero until the body is in and the log has listed it. */
  id = 0;
  /** The log's version at the last change. */
  version = 0;
  /** The bytes that the log has counted for it. Zero while it is not listed. */
  weight = 0;
  readonly time = Date.now();
  duration: number | undefined = undefined;
  state: RequestState = 'pending';
  answeredBy: Answerer | undefined = undefined;
  answer: Answer | undefined = undefined;
  /** True when `answer.body` is not what was sent, because that was too large or came from the app. */
  partialAnswer = false;
  explanation: string | undefined = undefined;
  /** The match of the mock that answered. */
  matcher: Matcher | undefined = undefined;
  heldBy: number | undefined = undefined;
  taken = false;
  /** True when the answer need not keep to an OpenAPI document. */
  unchecked = false;
  /** True for a call that the browser made for itself, not for a page. */
  background = false;

  override toRequest(matcher = this.matcher): CapturedRequest {
    const { id, state, answeredBy, explanation, time, duration } = this;
    const params = { ...this.matcher?.params(this), ...matcher?.params(this) };
    return Object.assign(super.toRequest(), {
      id,
      params,
      state,
      status: this.answer?.status,
      answeredBy,
      explanation,
      time,
      duration,
    });
  }

  /** The same request as mocks should see it: with another method or URL, or with one operation of its batch. */
  asIf({
    method = this.method,
    url = this.url,
    body = this.body,
  }: {
    method?: string;
    url?: string;
    body?: Body;
  }): Capture {
    const { id, time, thirdParty } = this;
    return Object.assign(new Capture(method, url, this.headers, this.origin), { id, time, thirdParty, body });
  }

  toWire(matcher?: Matcher): WireRequest {
    const { bytes, files, ...request } = this.toRequest(matcher);
    const textIsExact = isUtf8(bytes) && !bytes.includes(0) && Buffer.byteLength(request.body) === bytes.length;
    return {
      ...request,
      body: textIsExact || bytes.length <= SMALL_BINARY ? request.body : undefined,
      base64: textIsExact ? undefined : bytes.toString('base64'),
      files: files.map(({ bytes: content, ...file }) => ({ ...file, base64: content.toString('base64') })),
    };
  }
}
