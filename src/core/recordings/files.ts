import {
  existsSync,
  linkSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { threadId } from 'node:worker_threads';
import { InputError, messageOf } from '../../protocol/validate';
import { JsonDocument } from '../http/json/json-document';

/** A file changed this recently could change again without a new time stamp. */
const SETTLE_TIME = 50;
const CACHED_BYTES = 64 * 1024 * 1024;
const MAX_DRAFTS = 1000;

/** True if file systems would refuse the last part of the path. */
function isTooLong(file: string): boolean {
  return Buffer.byteLength(basename(file)) > 255;
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The path with its links followed, also where the end of it does not exist yet. */
export function realPath(path: string): string {
  if (existsSync(path) || dirname(path) === path) return realpathSync(path);
  return join(realPath(dirname(path)), relative(dirname(path), path));
}

/** The path of a file whose name came from a request or from a user's function. */
export function pathIn(folder: string, name: unknown): string {
  if (typeof name !== 'string' || name === '') throw new Error(`The name of a recording must be text, got ${name}`);
  const file = resolve(join(folder, name));
  if (name.includes('\0') || file === folder || !isInside(folder, file)) {
    throw new InputError(`The recording name ${JSON.stringify(name)} leads out of its folder`);
  }
  return file;
}

/** Takes a name, unless another file has it. No reader sees the file without its text. */
export function writeIfFree(file: string, text: string): boolean {
  const temporary = temporaryBeside(file);
  writeFileSync(temporary, text);
  try {
    linkSync(temporary, file);
    return true;
  } catch (error) {
    // Some file systems have no links.
    if ((error as NodeJS.ErrnoException).code === 'EEXIST' || existsSync(file)) return false;
    renameSync(temporary, file);
    return true;
  } finally {
    rmSync(temporary, { force: true });
  }
}

function temporaryBeside(file: string): string {
  mkdirSync(dirname(file), { recursive: true });
  return join(dirname(file), `.${process.pid}-${threadId}-${Math.random().toString(36).slice(2)}.tmp`);
}

/** A reader sees the old file or the new one, never a part, even if this process is killed. */
export function writeAtomically(file: string, text: string): void {
  const temporary = temporaryBeside(file);
  try {
    writeFileSync(temporary, text);
    renameSync(temporary, file);
  } finally {
    rmSync(temporary, { force: true });
  }
}

let drafts = 0;

/** Writes `<file>.404` unless it exists, since someone may be filling it in. Gives its path if it is there. */
export function writeDraft(file: string, text: string): string | undefined {
  const draft = `${file}.404`;
  try {
    if (!existsSync(draft) && drafts++ < MAX_DRAFTS) writeAtomically(draft, text);
  } catch {
    // A checkout that is read-only still gets its 404.
  }
  return existsSync(draft) ? draft : undefined;
}

/** Differs after any change. Gives nothing for a file that is too new for that to be sure. */
export function stampOf({ ctimeMs, mtimeMs, size, ino }: Stats): string | undefined {
  return Math.abs(Date.now() - ctimeMs) > SETTLE_TIME ? `${ctimeMs} ${mtimeMs} ${size} ${ino}` : undefined;
}

/** Reads files on demand, and again whenever they change. */
export class FileCache<Content> {
  private readonly entries = new Map<string, { stamp: string; content: Content }>();
  private bytes = 0;

  constructor(private readonly parse: (document: JsonDocument) => Content) {}

  /** Nothing if there is no such file. Throws an error that names a damaged one. */
  read(file: string): Content | undefined {
    const stats = isTooLong(file) ? undefined : statSync(file, { throwIfNoEntry: false });
    if (!stats) return undefined;
    const stamp = stampOf(stats);
    const entry = this.entries.get(file);
    if (entry && entry.stamp === stamp) return entry.content;
    const content = this.load(file);
    this.bytes += stats.size;
    if (this.bytes > CACHED_BYTES) {
      this.entries.clear();
      this.bytes = 0;
    }
    if (stamp) this.entries.set(file, { stamp, content });
    return content;
  }

  private load(file: string): Content {
    try {
      const document = JsonDocument.read(file);
      return document.locating(() => this.parse(document));
    } catch (error) {
      const reason = messageOf(error);
      throw new InputError(`Damaged recording ${reason.includes(file) ? reason : `${file}: ${reason}`}`, 500);
    }
  }
}
