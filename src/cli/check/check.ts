// `flowmock check`: are the mocks and the recordings still true?
import { checkFolder } from '../../core/engine/check-options';
import { Contracts } from '../../core/engine/contracts';
import { DEFAULT_LIMITS } from '../../core/http/limits';
import { type Listed, listRecordings } from '../../core/recordings/listing';
import type { Mock } from '../../core/state/rules';
import type { Upstream } from '../../core/upstream/upstream';
import { configuredUpstreams } from '../../core/upstream/upstreams';
import type { ServerOptions } from '../../protocol/options';
import { InputError, messageOf } from '../../protocol/validate';
import { assemble } from '../../server/assemble';
import { checkAgainstBackend } from './against-backend';
import { Outcome } from './outcome';

/** Loads the mocks as they are written. Checking them here would stop at the first that is forbidden. */
async function loadMocks(options: ServerOptions): Promise<Mock[]> {
  const { reception, loading, close } = assemble(
    { ...options, app: undefined, usageReport: undefined, preset: undefined, https: undefined, watch: false },
    false,
    false,
  );
  try {
    await loading;
    const { rules } = reception.engine.defaults;
    return [rules, ...rules.presets.values()].flatMap(({ mocks }) => mocks.all());
  } finally {
    await close();
  }
}

function checkMocks(mocks: Mock[], contracts: Contracts, outcome: Outcome): void {
  for (const { matcher, matchCall, replies, source } of mocks) {
    const isExample = replies.some(({ example }) => example) && matcher.pattern?.open === false;
    if (replies.some(({ call }) => call !== undefined)) outcome.skip('reply function(s), which a run checks');
    if (replies.every(({ call }) => call !== undefined)) continue;
    if (!isExample && (matchCall || !contracts.covers(matcher))) {
      outcome.skip(
        matcher.pattern?.open === false
          ? 'mock(s) outside the API'
          : 'mock(s) with a wildcard, a RegExp or a function as their match, which a run checks',
      );
      continue;
    }
    outcome.checked.mocks++;
    try {
      contracts.vet(matcher, replies);
    } catch (error) {
      const lines = messageOf(error).split('\n  ');
      outcome.findings.push({
        source: String(source),
        request: String(matcher),
        lines: lines.length > 1 ? lines.slice(1, -1) : lines,
      });
    }
  }
}

function checkRecordings(upstream: Upstream, recordings: Listed[], contracts: Contracts, outcome: Outcome): void {
  for (const { file, method, url, answer, isStream } of recordings) {
    const lines =
      url === undefined
        ? undefined
        : contracts.ofRecording(upstream, method, url, answer, !isStream && method !== 'HEAD');
    if (lines) outcome.checked.recordings++;
    else outcome.skip(url === undefined ? 'recording(s) that name no request' : 'socket(s)');
    if (lines?.length) outcome.findings.push({ source: file, request: `${method} ${url}`, lines });
  }
}

export async function check(options: ServerOptions, isOffline: boolean): Promise<Outcome> {
  const outcome = new Outcome();
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const upstreams = configuredUpstreams(options);
  if (!upstreams.some((one) => one.options.openapi || (one.target && !isOffline)))
    throw new InputError('check needs --openapi or --target');
  if (options.recordings) checkFolder('recordings', options.recordings);
  const contracts = new Contracts(upstreams, limits.bodyBytes, (text) => outcome.notes.push(text));
  try {
    if (options.mocks && contracts.byUpstream.size > 0) checkMocks(await loadMocks(options), contracts, outcome);
    else if (options.mocks) outcome.notes.push('Not checked: the mocks, which needs --openapi');
    for (const upstream of upstreams) {
      const { recordings: folder, openapi } = upstream.options;
      const recordings = folder ? listRecordings(folder) : [];
      if (openapi) checkRecordings(upstream, recordings, contracts, outcome);
      if (upstream.target && !isOffline)
        await checkAgainstBackend(upstream, upstream.target, recordings, limits, outcome, contracts);
    }
  } finally {
    await Promise.all(upstreams.map((upstream) => upstream.close()));
  }
  if (Object.values(outcome.checked).every((count) => count === 0))
    throw new InputError(
      `Nothing could be checked${options.mocks || options.recordings ? '' : '. Give --mocks or --recordings'}\n${outcome}`,
    );
  return outcome;
}
