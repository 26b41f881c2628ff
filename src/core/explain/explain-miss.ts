import { type Candidate, nearest } from '../../protocol/closeness';
import type { Mocking } from '../exchange/exchange';
import type { RequestView } from '../http/request-view';
import type { RecordingMiss } from '../recordings/recording-store';
import type { RuleBook } from '../state/rule-book';
import { describeRule, type Mock } from '../state/rules';
import type { Scope } from '../state/scope';
import { describeDifferences, indent, shorten } from './summary';

export interface Miss {
  request: RequestView;
  mocking: Mocking;
  scope: Scope;
  /** All scopes, the server's own first. */
  scopes: Scope[];
  defaults: RuleBook;
  recordings?: RecordingMiss;
  /** True where the app's dev server could have an answer, as with the proxy.conf.json of an Angular project. */
  devServerMayAnswer: boolean;
  /** True where an OpenAPI document has the operation. */
  isDocumented: boolean;
}

function noteOn(mock: Mock, { applies, passedThrough }: Mocking, rules: RuleBook): string {
  if (!applies) return 'is switched off, because the page was not opened with the switch in its query';
  if (mock.socket && !mock.matchCall) return 'accepts only a WebSocket';
  if (!rules.hasRepliesLeft(mock)) return `is used up after ${rules.usesOf(mock)} request(s)`;
  if (passedThrough && mock.everUsed) return 'passed the request through, and nothing behind the mocks answered';
  return mock.matchCall ? 'has a match function or definition that did not accept the request' : 'was added too late';
}

function closestMocks({ request, mocking, scope: { rules }, defaults }: Miss): Candidate[] {
  const mocks = [...defaults.mocks.all(), ...rules.mocks.all()].reverse();
  const compared = mocks.map((mock) => ({
    mock,
    differences: [mock.matcher.differences(request), mocking.declined?.get(mock) ?? []].flat(),
  }));
  // Nothing is known about a function, so it must not crowd out a mock that is known to be near.
  const isOpaque = ({ mock }: { mock: Mock }): boolean => mock.matchCall !== undefined && !mocking.declined?.has(mock);
  const known = nearest(
    compared.filter((one) => !isOpaque(one)),
    3,
  );
  return [...known, ...nearest(compared.filter(isOpaque), known.length > 0 ? 1 : 3)].map(({ mock, differences }) => ({
    title: describeRule(mock),
    differences,
    note: differences.length === 0 ? noteOn(mock, mocking, rules) : undefined,
  }));
}

function scopeHints({ scope, scopes, request }: Miss): string[] {
  const others = scopes.filter((other) => other !== scope);
  const elsewhere = others.some(({ rules }) => rules.mocks.find(request, Infinity, (mock) => !mock.matchCall));
  const unscoped = scope === scopes[0] && others.length > 0;
  return [
    ...(elsewhere ? ['A mock that matches belongs to another scope'] : []),
    ...(unscoped ? ["The request came with no scope: use the scope's own port, or send its cookie"] : []),
  ];
}

function suggestion({ request, isDocumented }: Miss): string {
  const { method, prefix, path, headers, query } = request;
  const place = shorten(`${prefix}${path}`, 200).replace(/['\\]/g, '\\$&');
  if (query.EIO)
    return `backend.webSocket('${place}', { greeting }) as docs/sockets.md shows, or record it with its path in context`;
  if (headers.upgrade) return `backend.webSocket('${place}')`;
  const guess = method === 'GET' ? '{ json: {} }' : `{ status: ${method === 'POST' ? 201 : 204} }`;
  return `backend.mock('${method} ${place}', ${isDocumented ? '{ example: true }' : guess})`;
}

/** Says what was near a request that nothing answered, and what to do about it. */
export function explainMiss(miss: Miss): string {
  const { request, recordings } = miss;
  const { body } = request;
  const closest = [...closestMocks(miss), ...(recordings?.closest ?? [])];
  return [
    `No mock ${recordings?.closest ? 'or recording ' : ''}answered ${shorten(String(request), 200)}`,
    ...indent([
      ...(body.error ? [body.error] : []),
      ...closest.flatMap(({ title, differences, note }) => [
        `closest: ${title}`,
        ...indent(note ? [note] : describeDifferences(differences)),
      ]),
      ...closest.flatMap(({ advice }) => advice ?? []),
      ...scopeHints(miss),
      `Add one: ${suggestion(miss)}`,
      ...(miss.devServerMayAnswer ? ["Or let the app's dev server answer what no mock does: set mode: 'proxy'"] : []),
      ...(recordings?.draft ? [`Or fill in ${recordings.draft} and take .404 off its name`] : []),
    ]),
  ].join('\n');
}
