import { isBelow } from '../../protocol/hosts';
import { withoutQuery } from '../http/paths';

const MAX_GUESSES = 64;

/** The text that a regular expression or a replacement starts with, before anything that varies. */
const literalStart = (source: string): string =>
  (/^\^?((?:\\\W|\.(?![*+?{])|[^\\^$.*+?()[\]{}|])*)/.exec(source)?.[1] ?? '').replace(/\\(.)/g, '$1');

/** What is left of two texts without the end that they share. */
function differingStarts(left: string, right: string): [string, string] {
  let shared = 0;
  while (shared < Math.min(left.length, right.length) && left.at(-1 - shared) === right.at(-1 - shared)) shared++;
  return [left.slice(0, left.length - shared), right.slice(0, right.length - shared)];
}

/** The text once for each place where `from` stands, with `to` in that place. */
function eachReplaced(text: string, from: string, to: string): string[] {
  const places = from ? [...text].flatMap((_char, index) => (text.startsWith(from, index) ? index : [])) : [0];
  return places.map((index) => text.slice(0, index) + to + text.slice(index + from.length));
}

/** The browser's paths for one backend and the backend's own, in both directions. */
export class PathMap {
  private readonly rules: Array<{ from: RegExp; to: string; source: string }>;

  /** `base` is the path of the target. Neither it nor a context has a final slash. */
  constructor(
    readonly base: string,
    readonly contexts: string[],
    rewrite: Record<string, string> = {},
  ) {
    this.rules = Object.entries(rewrite).map(([source, to]) => ({ from: new RegExp(source), to, source }));
  }

  holds(url: string): boolean {
    return this.contexts.some((context) => isBelow(context, url));
  }

  rewrite(url: string): string {
    const rewritten = this.rules.reduce((result, { from, to }) => result.replace(from, to), url);
    return rewritten.startsWith('/') ? rewritten : `/${rewritten}`;
  }

  toBackend(url: string): string {
    return this.base + this.rewrite(url);
  }

  /**
   * A path in the context that leads to this one. A regular expression has no inverse, so this guesses, and takes the
   * first guess that proves right. `example` is a path that the browser has asked for.
   */
  toBrowser(path: string, example?: string): string | undefined {
    if (!isBelow(this.base, path)) return undefined;
    const wanted = path.slice(this.base.length) || '/';
    for (const guess of this.guesses(wanted, example)) {
      if (guess.startsWith('/') && this.holds(guess) && withoutQuery(this.rewrite(guess)) === wanted) return guess;
    }
    return undefined;
  }

  /** For a path to which none in the context leads, such as that of the app's sign-in page. */
  withoutBase(path: string): string {
    return this.base && isBelow(this.base, path) ? path.slice(this.base.length) || '/' : path;
  }

  private *guesses(wanted: string, example?: string): Generator<string> {
    yield wanted;
    for (const sample of [example ?? [], this.contexts.map((context) => `${context}/\0`)].flat()) {
      const [before, after] = differingStarts(sample, withoutQuery(this.rewrite(sample)));
      if (wanted.startsWith(after)) yield before + wanted.slice(after.length);
    }
    let undone = [wanted, wanted.slice(1)];
    for (const { source, to } of this.rules.toReversed()) {
      const [before, after] = [literalStart(source), to.replace(/\$[\d&<].*/s, '')];
      undone = [...new Set([...undone, ...undone.flatMap((guess) => eachReplaced(guess, after, before))])].slice(
        0,
        MAX_GUESSES,
      );
    }
    yield* undone;
  }
}
