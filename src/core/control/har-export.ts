import { isUtf8 } from 'node:buffer';
import { STATUS_CODES } from 'node:http';
import { REDACTED, redactUrl, type SecretTest } from '../../protocol/secrets';
import { NO_BYTES } from '../http/answer';
import { decoded } from '../http/content-encoding';
import { DEFAULT_LIMITS } from '../http/limits';
import { redactBody, redactMessage, tokensAmongProtocols } from '../recordings/redact';
import type { Capture } from '../state/capture';
import type { LoggedMessage, MessageLog } from '../state/message-log';

function pairs(fields: Record<string, string | string[] | undefined>, isSecret: SecretTest): object[] {
  const hide = (name: string, value: string): string => {
    if (name === 'sec-websocket-protocol' && isSecret('authorization'))
      return tokensAmongProtocols(value).reduce((clean, token) => clean.replace(token, REDACTED), value);
    if (!isSecret(name)) return /^(location|referer|link)$/.test(name) ? redactUrl(value, isSecret) : value;
    return name === 'set-cookie' ? value.replace(/=[^;]+/, `=${REDACTED}`) : REDACTED;
  };
  return Object.entries(fields).flatMap(([name, values = []]) =>
    [values].flat().map((value) => ({ name, value: hide(name, value) })),
  );
}

function content(bytes: Buffer, type: unknown, isSecret: SecretTest): object {
  const body = redactBody(bytes, type, isSecret);
  const text = isUtf8(body) ? { text: body.toString() } : { text: body.toString('base64'), encoding: 'base64' };
  return { mimeType: String(type ?? ''), ...text };
}

/** As Chrome's own export has them. */
function messageOf({ bytes, isBinary, isFromPage, time }: LoggedMessage, isSecret: SecretTest): object {
  // With no headers to carry them, a socket's credentials go by any name.
  const isHidden: SecretTest = (name) => isSecret(name) || (isSecret('password') && /^(token|passcode)$/i.test(name));
  const data = isBinary ? bytes.toString('base64') : redactMessage(bytes.toString(), isHidden);
  return { type: isFromPage ? 'send' : 'receive', time: time / 1000, opcode: isBinary ? 2 : 1, data };
}

function entryOf(capture: Capture, messages: LoggedMessage[], isSecret: SecretTest): object {
  const { method, origin, url, headers, query, body, duration = 0 } = capture;
  const answer = decoded(capture.answer ?? { status: 0, headers: {}, body: NO_BYTES }, DEFAULT_LIMITS.bodyBytes);
  const shared = { httpVersion: 'HTTP/1.1', cookies: [], headersSize: -1 };
  const type = answer.headers['content-type'];
  return {
    startedDateTime: new Date(capture.time).toISOString(),
    time: duration,
    request: {
      ...{ method, url: redactUrl(origin + url, isSecret), ...shared, bodySize: body.bytes.length },
      ...{ headers: pairs(headers, isSecret), queryString: pairs(query, isSecret) },
      // A body that could not be read could not be cleaned either.
      postData:
        body.bytes.length > 0 && !body.encoded ? content(body.bytes, headers['content-type'], isSecret) : undefined,
    },
    response: {
      ...{ status: answer.status, statusText: answer.statusText ?? STATUS_CODES[answer.status] ?? '', ...shared },
      ...{ headers: pairs(answer.headers, isSecret), bodySize: -1 },
      redirectURL: redactUrl(String(answer.headers.location ?? ''), isSecret),
      content:
        capture.partialAnswer || answer.headers['content-encoding']
          ? { size: -1, mimeType: String(type ?? '') }
          : { size: answer.body.length, ...content(answer.body, type, isSecret) },
    },
    cache: {},
    timings: { send: 0, wait: duration, receive: 0 },
    _answeredBy: capture.answeredBy,
    ...(answer.status === 101 && {
      _resourceType: 'websocket',
      _webSocketMessages: messages.map((message) => messageOf(message, isSecret)),
    }),
  };
}

/** Captured traffic as HAR 1.2, without credentials. */
export function toHar(listed: Capture[], messages: MessageLog, isSecret: SecretTest): object {
  // A socket may be older than the spec.
  const captures = [...new Set([...listed, ...[...messages.entries].map(({ socket }) => socket)])].sort(
    (a, b) => a.id - b.id,
  );
  const creator = { name: 'flowmock', version: require('../../../package.json').version };
  return {
    log: {
      version: '1.2',
      creator,
      entries: captures.map((capture) => entryOf(capture, messages.of(capture), isSecret)),
    },
  };
}
