import { printable } from '../protocol/escapes';
import { redactUrl } from '../protocol/secrets';
import type { WireMark, WireRequest, WireVerdict } from '../protocol/wire';
import type { VerifyOptions } from './api';
import type { Connection } from './connection';
import { decodeRequest, splitMatches } from './encode';

const indented = (text: string): string => text.replace(/^/gm, '  ');

function section(title: string, items: string[]): string[] {
  return items.length > 0 ? [title, ...[...new Set(items)].map(indented)] : [];
}

/** Without a test runner to take them, errors from functions come out of the next check or clean-up. */
export function functionFailures({ functions }: Connection): string[] {
  const stacks = functions.takeFailures().map((error) => (error instanceof Error && error.stack) || String(error));
  return section('Functions that threw:', stacks);
}

export function throwIfAny(lines: string[]): void {
  if (lines.length > 0) throw new Error(printable(lines.join('\n'), '\n\t'));
}

export async function verify(
  connection: Connection,
  { ignore = [] }: VerifyOptions = {},
  from?: WireMark,
): Promise<void> {
  const { data, tests } = splitMatches(ignore);
  const {
    misses,
    unused,
    problems,
    misfits = [],
    findings = [],
  } = await connection.send<WireVerdict>('POST', 'verify', { ignore: data, from });
  const counts = (request: WireRequest): boolean => !tests.some((test) => test(decodeRequest(request)));
  const reasons = misses
    .filter(counts)
    .map(({ method, origin, url, answeredBy, explanation = '' }) =>
      answeredBy === 'miss' ? explanation : `${method} ${redactUrl(origin + url)} was refused: ${explanation}`,
    );
  throwIfAny([
    ...section('Requests that nothing answered:', reasons),
    ...section('Mocks that were never used:', unused),
    ...section('Recordings that were lost:', problems),
    ...section(
      'Recordings that did not fit:',
      misfits.filter(counts).map(({ explanation = '' }) => explanation),
    ),
    ...section(
      'Traffic that the OpenAPI document forbids:',
      findings.filter(counts).map(({ explanation = '' }) => explanation),
    ),
    ...functionFailures(connection),
  ]);
}
