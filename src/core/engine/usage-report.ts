// What a run has not used. Each server of the run narrows down what the others have written.
import { existsSync, mkdirSync, readFileSync, rmdirSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, relative, sep } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isObject } from '../../protocol/validate';
import { tryParseJson } from '../http/json/json-text';
import { writeAtomically } from '../recordings/files';
import type { Upstream } from '../upstream/upstream';
import type { Contracts } from './contracts';

/** A lock of this age was left by a process that was killed. */
const STALE_LOCK = 10_000;

type Lists = Record<string, string[]>;

interface Report {
  run?: string;
  unusedRecordings: Lists;
  unreachedOperations: Lists;
}

/** Shards and workers are forked by the one process that runs the suite. */
const runName = (): string | undefined => process.env.FLOWMOCK_RUN || (process.send && `${hostname()}:${process.ppid}`);

function narrowed(own: Lists, others: unknown): Lists {
  const earlier = (isObject(others) ? others : {}) as Lists;
  const both = Object.entries(own).map(([name, list]) => {
    const kept = earlier[name] && new Set(earlier[name]);
    return [name, list.filter((item) => kept?.has(item) ?? true)];
  });
  return { ...earlier, ...Object.fromEntries(both) };
}

async function whileLocked(lock: string, work: () => void): Promise<void> {
  mkdirSync(dirname(lock), { recursive: true });
  for (;;) {
    try {
      mkdirSync(lock);
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      if (Date.now() - (statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Infinity) > STALE_LOCK) break;
      await setTimeout(10);
    }
  }
  try {
    work();
  } finally {
    rmdirSync(lock);
  }
}

export function writeUsageReport(
  file: string,
  began: number,
  upstreams: Upstream[],
  contracts?: Contracts,
): Promise<void> {
  const nameOf = (path = ''): string => relative(dirname(file), path).replaceAll(sep, '/');
  const recordings: Lists = {};
  const operations: Lists = {};
  for (const upstream of upstreams) {
    const unused = upstream.store?.unused?.();
    const all = contracts?.byUpstream.get(upstream)?.operations;
    if (unused) recordings[nameOf(upstream.options.recordings)] = unused;
    if (all)
      operations[nameOf(upstream.options.openapi)] = all.filter((one) => !contracts?.reached.has(one)).map(String);
  }
  return whileLocked(`${file}.lock`, () => {
    const run = runName();
    const old = existsSync(file)
      ? (tryParseJson(readFileSync(file, 'utf8')) as Partial<Report> | undefined)
      : undefined;
    const earlier = old && ((run !== undefined && old.run === run) || statSync(file).mtimeMs > began) ? old : {};
    const report: Report = {
      run,
      unusedRecordings: narrowed(recordings, earlier.unusedRecordings),
      unreachedOperations: narrowed(operations, earlier.unreachedOperations),
    };
    writeAtomically(file, `${JSON.stringify(report, null, 2)}\n`);
  });
}
