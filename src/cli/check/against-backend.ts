// Asks the real backend again for what was recorded from it.
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { driftOf } from '../../core/contract/shape';
import type { Contracts } from '../../core/engine/contracts';
import type { Answer } from '../../core/http/answer';
import { lowerCaseHeaders } from '../../core/http/answer';
import { headersOf } from '../../core/http/headers';
import type { Listed } from '../../core/recordings/listing';
import { readWhole } from '../../core/stages/forward';
import type { Upstream } from '../../core/upstream/upstream';
import { loginOf } from '../../protocol/hosts';
import type { Limits } from '../../protocol/options';
import { REDACTED } from '../../protocol/secrets';
import { InputError, messageOf } from '../../protocol/validate';
import type { Outcome } from './outcome';

function reasonToSkip({ method, url, followsWrite, isStream }: Listed): string | undefined {
  if (method !== 'GET' && method !== 'HEAD') return 'recording(s) of a method that may write';
  if (followsWrite) return 'recording(s) that depend on a write';
  if (isStream) return 'stream(s)';
  if (url === undefined) return 'recording(s) that name no request';
  if (url.includes(REDACTED)) return 'recording(s) that depend on a redacted value';
  return /\{(now|today|flowmock:)/.test(url)
    ? 'recording(s) that depend on the clock or on a made-up value'
    : undefined;
}

async function ask(
  upstream: Upstream,
  target: URL,
  { method, url = '', headers, answer }: Listed,
  limits: Limits,
): Promise<Answer> {
  const accept = `${String(answer.headers['content-type'] ?? '*/*').replace(/;.*/s, '')}, */*;q=0.1`;
  const varied = Object.entries(headers ?? {}).filter(([, value]) => value !== '');
  const own = lowerCaseHeaders({
    accept,
    ...Object.fromEntries(varied),
    ...loginOf(target),
    ...upstream.options.headers,
  });
  // A file has its path decoded, to be readable.
  const path = upstream.paths
    .toBackend(url.replace(/^\w+:\/\/[^/]*/, ''))
    .replace(/[^\x21-\x7e]/gu, encodeURIComponent);
  const request = upstream.transport.request({ method, target, path, headers: own }, limits.headerBytes);
  const timer = setTimeout(() => request.destroy(new Error(`no answer in ${upstream.timeout} ms`)), upstream.timeout);
  try {
    const [response] = (await once(request.end(), 'response')) as [IncomingMessage];
    request.on('error', () => {});
    return await readWhole(
      { status: response.statusCode ?? 0, headers: headersOf(response) },
      response,
      limits.bodyBytes,
    );
  } catch (error) {
    throw new InputError(`${method} ${url} could not be asked of ${target.origin}: ${messageOf(error)}`);
  } finally {
    clearTimeout(timer);
  }
}

export async function checkAgainstBackend(
  upstream: Upstream,
  target: URL,
  recordings: Listed[],
  limits: Limits,
  outcome: Outcome,
  contracts: Contracts,
): Promise<void> {
  const byRequest = new Map<string, Listed[]>();
  for (const one of recordings) {
    const reason = reasonToSkip(one);
    const key = `${one.method} ${one.url} ${JSON.stringify(one.headers)}`;
    if (reason) outcome.skip(reason);
    else byRequest.set(key, [...(byRequest.get(key) ?? []), one]);
  }
  for (const [index, answers] of [...byRequest.values()].entries()) {
    const first = answers[0] as Listed;
    const request = `${first.method} ${first.url}`;
    console.error(`[${index + 1}/${byRequest.size}] ${request}`);
    const live = await ask(upstream, target, first, limits);
    // A poll has several answers, and each spec may have its own. The backend can be in only one state.
    const drifts = answers.map(({ file, answer }) => ({ file, ...driftOf(answer, live) }));
    const {
      file: source,
      changes,
      news,
    } = drifts.sort((a, b) => a.changes.length - b.changes.length)[0] as (typeof drifts)[0];
    const advice = [401, 403].includes(live.status) ? ['Give the credentials with --headers'] : [];
    changes.push(
      ...(contracts.ofRecording(upstream, first.method, String(first.url), live, first.method === 'GET') ?? []).map(
        (line) => `live ${line}`,
      ),
    );
    if (changes.length > 0) outcome.findings.push({ source, request, lines: [...changes, ...advice] });
    if (news.length > 0) outcome.newFields.push({ source, request, lines: news });
    outcome.checked.live++;
  }
}
