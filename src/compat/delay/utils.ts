import type { IncomingMessage, ServerResponse } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import { isRegExpSource } from '../../core/engine/check-options';
import { wait } from '../../core/stages/delay';
import { CONTROL_PATH } from '../../protocol/wire';
import { runDropIn } from '../drop-in';
import { applyRule, DEFAULT_RULE } from './rule';
import type { DelayRule, Logger } from './types';

const rules: Array<DelayRule<RegExp>> = [];
let logger: Logger = { ok: () => {}, error: () => {} };

export const defaultRule: DelayRule = DEFAULT_RULE;

export function getRules(): Array<DelayRule<RegExp>> {
  return rules;
}

export function clearRules(): void {
  rules.length = 0;
}

export function setLogger(replacement: Logger): void {
  logger = replacement;
}

/** Gives the rule's description, or `false` for a rule that is not valid. */
export function registerRule(rule: DelayRule): string | false {
  const { url, delay, rewrite }: Partial<DelayRule> = rule ?? {};
  const hasRewrite = typeof rewrite === 'string';
  const isDelay = typeof delay === 'number' ? delay >= 0 : typeof delay === 'string' && hasRewrite;
  if (typeof url !== 'string' || !isRegExpSource(url) || !isDelay || (rewrite !== undefined && !hasRewrite))
    return false;
  const compiled = { url: new RegExp(url), delay: delay as number | string, rewrite };
  if (!rules.some((other) => isDeepStrictEqual(other, compiled))) rules.push(compiled);
  return `"${url}" by: ${delay} ms${hasRewrite ? ` to: ${rewrite}` : ''}`;
}

/** The middleware. The first rule that matches rewrites the URL and delays the request. */
export function delayRequest(req: IncomingMessage, res: ServerResponse, next: () => void): void {
  const asked = req.url ?? '/';
  const rule = rules.find(({ url }) => url.test(asked));
  const { url, delay = 0 } = (rule && applyRule(rule, asked)) ?? {};
  if (asked.startsWith(CONTROL_PATH)) runDropIn(req, res, next, { stages: [] });
  else if (url === undefined) {
    if (rule) logger.error(`Could not parse the delay "${rule.delay}" from URL: "${asked}"`);
    next();
  } else {
    req.url = url;
    logger.ok(`Will proxy to "${url}" after ${delay} ms.`);
    const proceed = (): void => {
      logger.ok(`Proxying to "${url}" after ${delay} ms.`);
      next();
    };
    // Unit tests of a Gruntfile pass `{ url }`, which is no request to capture.
    if (req.socket) runDropIn(req, res, proceed, { stages: [(exchange) => wait(exchange, delay)] });
    else setTimeout(proceed, delay);
  }
}
