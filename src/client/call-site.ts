import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../protocol/validate';

const OWN_FOLDER = join(__dirname, '..') + sep;

const isUsers = (frame: string): boolean =>
  /^\s+at .*:\d+/.test(frame) && !frame.includes('node:') && (!frame.includes(OWN_FOLDER) || frame.includes('.spec.'));

/** The spec line that made a call. A queued task runs long after that line, on a stack of its own. */
export class CallSite {
  private readonly holder: { stack?: string } = {};

  constructor() {
    Error.captureStackTrace(this.holder, CallSite);
  }

  /** `e2e/cart.e2e.ts:14` */
  get place(): string | undefined {
    const [, where, line] = /(?:\(|at (?:async )?)([^(]+?):(\d+)(?::\d+)?\)?$/.exec(this.frames()[0] ?? '') ?? [];
    if (!where) return undefined;
    const file = where.startsWith('file:') ? fileURLToPath(where) : where;
    return `${isAbsolute(file) ? relative('.', file) : file}:${line}`;
  }

  /** The same failure, as an error that points at the spec line. */
  blame(cause: unknown): Error {
    const error = Object.assign(new Error(messageOf(cause)), cause instanceof Error && cause);
    error.stack = [`Error: ${error.message}`, ...this.frames()].join('\n');
    return error;
  }

  private frames(): string[] {
    return (this.holder.stack ?? '').split('\n').filter(isUsers);
  }
}
