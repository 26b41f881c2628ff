import { nearest } from '../../protocol/closeness';
import type { Difference } from '../../protocol/wire';
import type { Exchange } from '../exchange/exchange';
import { describeRule, isUsedUp, type Mock } from '../state/rules';
import { describeDifferences, indent, shorten } from './summary';

export interface Candidate {
  title: string;
  differences: Difference[];
  /** Why it did not answer, where nothing differs. */
  note?: string;
}

export interface RecordingHints {
  closest: Candidate[];
  /** The path of the draft that was left. */
  draft?: string;
}

function noteOn(mock: Mock, { scope, mocksApply, passedThrough }: Exchange): string {
  if (!mocksApply) return 'is switched off, because the page was not opened with the switch in its query';
  if (isUsedUp(mock, scope)) return `is used up after ${scope.uses.get(mock.id)} request(s)`;
  if (passedThrough && mock.everUsed) return 'passed the request through, and nothing behind the mocks answered';
  return mock.matchCall ? 'has a match function or definition that did not accept the request' : 'was added too late';
}

function closestMocks(exchange: Exchange): Candidate[] {
  const { scope, engine, capture } = exchange;
  const mocks = [...engine.defaults.rules.mocks.all(), ...scope.rules.mocks.all()].reverse();
  const compared = mocks.map((mock) => ({
    mock,
    differences: [mock.matcher.differences(capture), exchange.declined?.get(mock) ?? []].flat(),
  }));
  // Nothing is known about a function, so it must not crowd out a mock that is known to be near.
  const isOpaque = ({ mock }: { mock: Mock }): boolean => mock.matchCall !== undefined && !exchange.declined?.has(mock);
  const known = nearest(
    compared.filter((one) => !isOpaque(one)),
    3,
  );
  return [...known, ...nearest(compared.filter(isOpaque), known.length > 0 ? 1 : 3)].map(({ mock, differences }) => ({
    title: describeRule(mock),
    differences,
    note: differences.length === 0 ? noteOn(mock, exchange) : undefined,
  }));
}

function scopeHints({ scope, engine: { scopes }, capture }: Exchange): string[] {
  const others = scopes.all.filter((other) => other !== scope);
  const elsewhere = others.some(({ rules }) => rules.mocks.find(capture, Infinity, (mock) => !mock.matchCall));
  const unscoped = scope === scopes.root && others.length > 0;
  return [
    ...(elsewhere ? ['A mock that matches belongs to another scope'] : []),
    ...(unscoped ? ["The request came with no scope: use the scope's own port, or send its cookie"] : []),
  ];
}

/** The dev server may have an answer, as with the proxy.conf.json of an Angular project. */
function devServerHint(exchange: Exchange): string[] {
  const { upstreams, mounted } = exchange.engine;
  const upstream = exchange.host === 'own' && (upstreams.app || mounted) ? upstreams.find(exchange) : undefined;
  if (!upstream || upstream.target || upstreams.modeFor(exchange, upstream) !== 'mock') return [];
  return ["Or let the app's dev server answer what no mock does: set mode: 'proxy'"];
}

/** Says what was near a request that nothing answered, and what to do about it. */
export function explainMiss(exchange: Exchange, recordings?: RecordingHints): string {
  const { capture } = exchange;
  const { method, prefix, path, body } = capture;
  const closest = [...closestMocks(exchange), ...(recordings?.closest ?? [])];
  const match = shorten(`${method} ${prefix}${path}`, 200).replace(/['\\]/g, '\\$&');
  const reply = method === 'GET' ? '{ json: {} }' : `{ status: ${method === 'POST' ? 201 : 204} }`;
  return [
    `No mock ${recordings ? 'or recording ' : ''}answered ${shorten(String(capture), 200)}`,
    ...indent([
      ...(body.error ? [body.error] : []),
      ...closest.flatMap(({ title, differences, note }) => [
        `closest: ${title}`,
        ...indent(note ? [note] : describeDifferences(differences)),
      ]),
      ...scopeHints(exchange),
      `Add one: backend.mock('${match}', ${reply})`,
      ...devServerHint(exchange),
      ...(recordings?.draft ? [`Or fill in ${recordings.draft} and take .404 off its name`] : []),
    ]),
  ].join('\n');
}
