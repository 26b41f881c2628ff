// Finds the addresses in a text, however they are spelt: plainly, with JSON's escaped slashes, or percent-encoded.
import { Transform } from 'node:stream';

export interface Link {
  /** With `http` or `https`, also where the text says `ws` or leaves the scheme out. */
  origin: string;
  /** Empty, or from the first slash. The query is not part of it. */
  path: string;
}

/** Gives where a link should point instead, or nothing to leave it. */
export type Move = (link: Link) => Link | undefined;

const HOST = String.raw`([\w.-]*\w|\[[\da-f:]+\])`;
const PLAIN = new RegExp(
  String.raw`(?:\b(http|ws)(s?):|(?<=["'(=]))(\\*/)\3${HOST}(?::(\d+))?((?:\3[\w.~%@:+=-]*)*)`,
  'gi',
);
const ENCODED = new RegExp(String.raw`(http|ws)(s?)%3A(%2F)\3${HOST}(?:%3A(\d+))?((?:\3[\w.~-]*)*)`, 'gi');

/** `scheme` is that of the text's own address, for links that leave theirs out. */
export function moveLinks(text: string, move: Move, scheme = 'http:'): string {
  const replace = (
    all: string,
    kind: string | undefined,
    secure: string,
    slash: string,
    host: string,
    port: string | undefined,
    path: string,
  ): string => {
    const written = `${kind ? `http${secure}:` : scheme}//${host}${port ? `:${port}` : ''}`;
    const to =
      URL.canParse(written) &&
      move({
        origin: new URL(written).origin,
        path: path.split(new RegExp(slash.replaceAll('\\', '\\\\'), 'i')).join('/'),
      });
    if (!to) return all;
    const url = to.origin.replace(kind ? /^http/ : /^https?:/, kind?.toLowerCase() ?? '') + to.path;
    return (slash.startsWith('%') ? url.replaceAll(':', '%3A') : url).replaceAll('/', slash);
  };
  return text.includes('/') || text.includes('%') ? text.replace(PLAIN, replace).replace(ENCODED, replace) : text;
}

/** Latin-1 gives every byte back unchanged, whatever the text's real encoding is. */
export function changeBytes(bytes: Buffer, change: (text: string) => string): Buffer {
  return Buffer.from(change(bytes.toString('latin1')), 'latin1');
}

export function isText(contentType: unknown): boolean {
  return /^text\/|json|xml|javascript|x-www-form-urlencoded|graphql|yaml|mpegurl/i.test(
    String(contentType).replace(/;.*/s, '').replace('openxml', ''),
  );
}

/** No link is longer, so a longer word need not be kept back whole. */
const LONGEST = 8192;

/** Changes a stream as it comes. It keeps back only a word that the next chunk may go on with. */
export function changingStream(change: (text: string) => string): Transform {
  let rest = '';
  return new Transform({
    transform(chunk: Buffer, _encoding, done): void {
      const text = rest + chunk.toString('latin1');
      const floor = Math.max(0, text.length - LONGEST);
      let cut = text.length - 1;
      while (cut >= floor && !' \t\r\n"\'<>'.includes(text.charAt(cut))) cut--;
      // A quote stays with what follows it, since it marks the start of a link without a scheme.
      cut = cut < floor ? floor : cut + Number(!'"\''.includes(text.charAt(cut)));
      rest = text.slice(cut);
      done(null, Buffer.from(change(text.slice(0, cut)), 'latin1'));
    },
    flush: (done) => done(null, Buffer.from(change(rest), 'latin1')),
  });
}
