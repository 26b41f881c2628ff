// Which steps a read's own path points to: a write to `/items/3` touches `/items` and `/items/3/notes`.
import { withoutQuery } from '../../http/paths';

interface Step {
  request: string;
  write?: boolean;
}

const partsOf = (request: string): [method: string, path: string] => {
  // The path is decoded, and may have spaces of its own.
  const [method = '', url = ''] = request.split(/ (.*)/s);
  return [method, withoutQuery(url).replace(/\/$/, '')];
};
const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')));

/** The keys under which a step is filed. A POST that is not known to write touches its own path alone. */
function keysOfStep({ request, write }: Step): string[] {
  const [method, path] = partsOf(request);
  if (!write) return write === false ? [] : [path];
  return method === 'POST' ? [path, parentOf(path)] : [path, parentOf(path), `${path}/*`];
}

/** Only a GET is about its path. Many POSTs share one. */
function keysOfRead(request: string): string[] {
  const [method, path] = partsOf(request);
  return method === 'GET' ? [path, `${parentOf(path)}/*`] : [];
}

export function touches(step: Step, read: string): boolean {
  const keys = keysOfStep(step);
  return keysOfRead(read).some((key) => keys.includes(key));
}

/** True if a read is about what a step has made, such as `/items/3` after a POST to `/items`. */
export function isNear(step: Step, read: string): boolean {
  const [[, written], [, path]] = [partsOf(step.request), partsOf(read)];
  return touches(step, read) || written === parentOf(path) || (step.write === true && written === path);
}

export class Touches {
  private readonly byKey = new Map<string, number[]>();

  add(number: number, step: Step): void {
    for (const key of keysOfStep(step)) {
      const numbers = this.byKey.get(key);
      if (numbers) numbers.push(number);
      else this.byKey.set(key, [number]);
    }
  }

  /** The steps from `first` on that touch a read, but no more than the latest few, in order. */
  of(read: string, first: number): number[] {
    if (this.byKey.size === 0) return [];
    const numbers = keysOfRead(read).flatMap((key) => this.byKey.get(key)?.slice(-50) ?? []);
    return numbers.filter((number) => number >= first).sort((left, right) => left - right);
  }
}
