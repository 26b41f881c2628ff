import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../protocol/validate';

/** Each frame costs time. This covers flowmock's own, a page object and the spec. */
const FRAMES = 8;
const OWN_FOLDER = join(__dirname, '..') + sep;

const isUsers = (frame: string): boolean =>
  /^\s+at .*:\d+/.test(frame) && !frame.includes('node:') && (!frame.includes(OWN_FOLDER) || frame.includes('.spec.'));

/** A suite has few lines that declare mocks, and runs each of them often. */
const places = new Map<string, string | undefined>();

function placeOf(frame: string): string | undefined {
  const [, where, line] =
    /(?:\(|at (?:async )?)((?:file:|\/|[a-z]:\\).*?|[^(]+?):(\d+)(?::\d+)?\)?$/i.exec(frame) ?? [];
  if (!where) return undefined;
  const file = where.startsWith('file:') ? fileURLToPath(where) : where;
  return `${isAbsolute(file) ? relative('.', file) : file}:${line}`;
}

/** The spec line that made a call. A queued task runs long after that line, on a stack of its own. */
export class CallSite {
  private readonly holder: { stack?: string } = {};

  constructor() {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = FRAMES;
    Error.captureStackTrace(this.holder, CallSite);
    Error.stackTraceLimit = stackTraceLimit;
  }

  /** `e2e/cart.e2e.ts:14` */
  get place(): string | undefined {
    const frame = this.holder.stack?.split('\n').find(isUsers) ?? '';
    if (!places.has(frame)) places.set(frame, placeOf(frame));
    return places.get(frame);
  }

  /** The same failure, as an error that points at the spec line. */
  blame(cause: unknown): Error {
    const error = Object.assign(new Error(messageOf(cause)), cause instanceof Error && cause);
    error.stack = [`Error: ${error.message}`, ...(this.holder.stack ?? '').split('\n').filter(isUsers)].join('\n');
    return error;
  }
}
