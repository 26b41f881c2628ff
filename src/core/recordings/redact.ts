import { isUtf8 } from 'node:buffer';
import { REDACTED, redactUrl, type SecretTest, standInOf } from '../../protocol/secrets';
import { tryParseJson } from '../http/json/json-text';

const STRING = String.raw`"([^"\\]*(?:\\.[^"\\]*)*)"`;
/** Any string, with the string or number that follows if it is a field's name. */
const STRING_OR_FIELD = new RegExp(String.raw`${STRING}(?:(\s*:\s*)(?:${STRING}|(-?\d[\d.e+-]*)))?`, 'gi');
const TEXT_PART = /(; name="([^"]*)"\r\n(?:[^\r\n]+\r\n)*\r\n).*?(?=\r\n--)/gs;

/** Goes by tokens, so that it also reads JSON behind a guard prefix, or with a document on each line. */
export function redactJson(text: string, isSecret: SecretTest): string {
  const cleanString = (inner: string): string => {
    const value = /^[{[].*\\"/.test(inner) ? tryParseJson(`"${inner}"`) : undefined;
    const cleaned = typeof value === 'string' ? redactJson(value, isSecret) : value;
    if (cleaned !== value) return JSON.stringify(cleaned);
    return `"${inner.includes('?') ? redactUrl(inner, isSecret) : inner}"`;
  };
  return text.replace(STRING_OR_FIELD, (_all, first: string, colon?: string, value?: string, number?: string) => {
    if (!colon) return cleanString(first);
    const verdict = value !== '' && isSecret(first, number ?? String(tryParseJson(`"${value}"`)));
    if (verdict) return `"${first}"${colon}"${standInOf(verdict)}"`;
    return `"${first}"${colon}${number ?? cleanString(value ?? '')}`;
  });
}

/** For messages with a header on each line, as STOMP has them. */
export function redactLines(text: string, isSecret: SecretTest): string {
  return text.replace(/^([\w-]{1,60})(: ?)([^\r\n]+)/gm, (line, name, colon, value) =>
    isSecret(name, value) ? name + colon + REDACTED : line,
  );
}

/** For a socket's text, which has no type: JSON, lines, or a query such as socket.io 2 ends with a comma. */
export function redactMessage(text: string, isSecret: SecretTest): string {
  const hideInQuery = (query: string): string => redactUrl(query, isSecret);
  return redactLines(text.includes('"') ? redactJson(text, isSecret) : text.replace(/[^,]+/g, hideInQuery), isSecret);
}

/** Browsers cannot give a socket headers, so pages offer their token as a subprotocol. */
export const tokensAmongProtocols = (header: unknown): string[] =>
  String(header ?? '')
    .split(/,\s*/)
    .filter((name) => name.length >= 20 && /(\d\D*){3}|[A-Z].*[A-Z]/.test(name));

/** Takes credentials out of JSON and forms. Any other byte stays as it is. */
export function redactBody(body: Buffer, contentType: unknown, isSecret: SecretTest): Buffer {
  const type = String(contentType);
  if (type.startsWith('multipart/form-data')) {
    const hide = (part: string, head: string, name: string): string => (isSecret(name) ? head + REDACTED : part);
    return Buffer.from(body.toString('latin1').replace(TEXT_PART, hide), 'latin1');
  }
  const isUtf16 = /utf-16/i.test(type) || (type.includes('json') && body.subarray(0, 4).includes(0));
  // Latin-1 gives every byte back unchanged, and keeps the names of any encoding that is based on ASCII.
  const encoding = isUtf16 && body.length % 2 === 0 ? 'utf16le' : isUtf8(body) ? 'utf8' : 'latin1';
  const isBigEndian = encoding === 'utf16le' && (body[0] === 0 || body[0] === 0xfe);
  const inOrder = (bytes: Buffer): Buffer => (isBigEndian ? Buffer.from(bytes).swap16() : bytes);
  const text = inOrder(body).toString(encoding);
  const isJson = type.includes('json') || (encoding !== 'latin1' && /^\s*(\)\]\}',?\s*)?[{[]/.test(text));
  if (isJson || type.startsWith('text/event-stream')) return inOrder(Buffer.from(redactJson(text, isSecret), encoding));
  return type.includes('x-www-form-urlencoded') ? inOrder(Buffer.from(redactUrl(text, isSecret), encoding)) : body;
}
