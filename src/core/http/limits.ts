import type { Limits } from '../../protocol/options';
import { InputError } from '../../protocol/validate';

const MEBIBYTE = 1024 * 1024;

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 32 * MEBIBYTE,
  headerBytes: 256 * 1024,
  jsonDepth: 256,
  mocks: 100_000,
  scopes: 256,
  held: 1000,
  captures: 10_000,
  captureBytes: 128 * MEBIBYTE,
  messageBytes: 32 * MEBIBYTE,
  messages: 10_000,
};

/** Refuses one more of something of which there are already `count`. */
export function checkLimit(limits: Limits, name: 'mocks' | 'scopes' | 'held', count: number): void {
  if (count < limits[name]) return;
  const things = { mocks: 'mocks in one scope', scopes: 'scopes', held: 'waiting requests in one scope' }[name];
  throw new InputError(`The limit of ${limits[name]} ${things} is reached (limits.${name})`, 429);
}
