import { isUtf8 } from 'node:buffer';
import { wireMessageOf } from '../../protocol/messages';
import { InputError } from '../../protocol/validate';
import type { Answer } from '../http/answer';
import { decoded } from '../http/content-encoding';
import type { Capture } from '../state/capture';
import { Query } from './query';
import { type Call, json, type Routes } from './route';

const MAX_ROWS = 500;
const SHOWN_BYTES = 2000;

function responseOf({ answer, partialAnswer }: Capture, limit: number): object | undefined {
  if (!answer) return undefined;
  const { status, headers, body } = decoded(answer, limit);
  if (partialAnswer) return { status, headers };
  return { status, headers, ...(isUtf8(body) ? { body: body.toString() } : { base64: body.toString('base64') }) };
}

function detail({ scope, engine, id }: Call): Answer {
  const capture = scope.log.findLast((one) => one.id === Number(id));
  if (!capture) throw new InputError(`Request ${id} is not among the captures`, 404);
  return json({
    ...capture.toWire(),
    prefix: capture.prefix,
    findings: engine.findingsOf(capture),
    messages: scope.log.messages
      .of(capture)
      .slice(-MAX_ROWS)
      .map(({ bytes, isBinary, isFromPage }) => ({
        isFromPage,
        ...wireMessageOf(bytes.subarray(0, SHOWN_BYTES), isBinary),
        size: bytes.length,
      })),
    response: responseOf(capture, engine.limits.bodyBytes),
  });
}

function rowOf({ id, method, prefix, url, state, answer, answeredBy, duration }: Capture): object {
  return { id, method, url: prefix + url, state, status: answer?.status, answeredBy, duration };
}

/** A row for each request that changed after a version. Waits a second for one. */
async function changes({ scope, engine, request, res }: Call): Promise<Answer> {
  const { log } = scope;
  const after = Number(request.query.after ?? -1);
  const question = new Query(scope, { select: 'all' });
  await new Promise<void>((resolve) => question.whenChanged({ after, timeout: 1000 }, res, resolve));
  const cleared = log.clearedAt > after || after > log.version;
  const changed = log.since().filter((capture) => cleared || capture.version > after);
  // A dev server has hundreds of files, which must not crowd out the calls.
  const latest = (isFile: boolean): Capture[] =>
    changed.filter(({ answeredBy }) => (answeredBy === 'app') === isFile).slice(-MAX_ROWS);
  return json({
    version: log.version,
    cleared,
    limit: MAX_ROWS,
    requests: [...latest(true), ...latest(false)].map((capture) => ({
      ...rowOf(capture),
      isForbidden: engine.findingsOf(capture).length > 0,
    })),
  });
}

export const inspectorRoutes: Routes = { 'GET requests/:id': detail, 'GET changes': changes };
