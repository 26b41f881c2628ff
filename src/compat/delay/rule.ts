import { MAX_WAIT } from '../../protocol/schemas';
import type { DelayRule } from './types';

export const DEFAULT_RULE: DelayRule = { url: '^/delay/([0-9]+)/(.*)$', delay: '$1', rewrite: '/$2' };

/** Nothing if the rule does not match, and no `url` if its template gives no number. */
export function applyRule(rule: DelayRule<RegExp>, url: string): { url?: string; delay: number } | undefined {
  if (!rule.url.test(url)) return undefined;
  // The marks keep the rest of the URL out of the template's result.
  const text = typeof rule.delay === 'string' ? url.replace(rule.url, `\0${rule.delay}\0`).split('\0')[1] : rule.delay;
  const delay = Number.parseInt(String(text), 10);
  if (Number.isNaN(delay)) return { delay: 0 };
  return {
    url: rule.rewrite === undefined ? url : url.replace(rule.url, rule.rewrite),
    delay: Math.min(delay, MAX_WAIT),
  };
}
