import { decodeEscapes } from '../../protocol/escapes';

export const canonicalSegment = (segment: string): string =>
  decodeEscapes(segment).replaceAll('%', '%25').replaceAll('/', '%2F');

/** One spelling for `/caf%C3%A9` and `/café`, in which an escaped slash still differs from a real one. */
export function canonicalPath(path: string): string {
  return path.includes('%') ? path.split('/').map(canonicalSegment).join('/') : path;
}

export function withoutQuery(url: string): string {
  const mark = url.indexOf('?');
  return mark < 0 ? url : url.slice(0, mark);
}
