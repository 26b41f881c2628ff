import { element } from './dom.mjs';

const SHOWN_CHARACTERS = 20_000;

/** The value, if printing it again would give the same text but for spacing. */
export function exactJson(text) {
  const squeezed = (json) => json.replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1');
  try {
    const value = JSON.parse(text);
    return JSON.stringify(value) === squeezed(text) ? value : undefined;
  } catch {
    return undefined;
  }
}

export const pretty = (text) => JSON.stringify(exactJson(text), null, 2) ?? text;

function bodyOf({ body, base64 }) {
  if (base64) return element('p', { className: 'empty' }, `${atob(base64).length} bytes that are not text`);
  if (body === undefined) return element('p', { className: 'empty' }, 'The body was not kept');
  return (
    body !== '' &&
    element('pre', {}, body.length > SHOWN_CHARACTERS ? `${body.slice(0, SHOWN_CHARACTERS)}…` : pretty(body))
  );
}

function part(title, message) {
  const pairs = Object.entries(message.headers).flatMap(([name, value]) => [
    element('dt', {}, name),
    element('dd', {}, [value].flat().join('\n')),
  ]);
  const headers = element(
    'details',
    {},
    element('summary', {}, `Headers (${pairs.length / 2})`),
    element('dl', {}, ...pairs),
  );
  return element('div', {}, element('h3', {}, title), headers, bodyOf(message));
}

export function drawDetail(request) {
  const { method, prefix, url, explanation, bodyError, response, answeredBy, findings, messages } = request;
  const lineOf = ({ isFromPage, text, size }) => `${isFromPage ? '↑' : '↓'} ${text ?? `(${size} bytes)`}`;
  const problem = explanation ?? bodyError;
  return [
    element('p', { className: 'line' }, `${method} ${prefix}${url}`),
    problem && element('pre', { className: 'explanation' }, problem),
    findings.length > 0 &&
      element('pre', { className: 'explanation' }, ['The OpenAPI document forbids:', ...findings].join('\n  ')),
    messages.length > 0 &&
      element(
        'div',
        {},
        element('h3', {}, 'Messages (↑ from the page)'),
        element('pre', { id: 'messages' }, messages.map(lineOf).join('\n')),
      ),
    part('Request', request),
    response && answeredBy !== 'miss' && part(`Response ${response.status}`, response),
  ].filter(Boolean);
}
