import type { IncomingHttpHeaders } from 'node:http';
import { isSensitive } from '../../../protocol/secrets';
import type { HeaderMap } from '../../../protocol/types';
import { isDistinct } from './secrets';

/** The request headers that an answer depends on, with an empty text for one that was absent. */
export type Variant = Record<string, string>;

/** These say how a request travels, or from which browser, and not what it asks for. */
const INCIDENTAL = /^(\*|accept-encoding|origin|referer|host|user-agent|range|(sec|access-control|x-forwarded|if)-.*)$/;

export function variantOf(asked: IncomingHttpHeaders, { vary }: HeaderMap): Variant | undefined {
  const names = String(vary ?? '')
    .toLowerCase()
    .split(',')
    .map((name) => name.trim());
  const isHarmless = (name: string, value: string): boolean =>
    name.startsWith('accept') ||
    name === 'content-type' ||
    !(isSensitive(name) || /key|auth|sess/.test(name) || value.split(/\s/).some(isDistinct));
  const entries = names
    .sort()
    .map((name): [string, string] => [name, String(asked[name] ?? '')])
    .filter(([name, value]) => name && !INCIDENTAL.test(name) && isHarmless(name, value));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function fitsVariant(asked: IncomingHttpHeaders, variant: Variant = {}): boolean {
  return Object.entries(variant).every(([name, value]) => String(asked[name] ?? '') === value);
}
