import { SCOPE_COOKIE } from '../protocol/wire';
import type { CommandHook } from './driver';

/** Sends each browser to `bindUrl` before its first page, and again after a spec has deleted the cookies. */
export function keepBound(bindUrl: string, scopeId: string): CommandHook {
  const bound = new Set<unknown>();
  return async (step, proceed) => {
    if (step.name === 'get' && !bound.has(step.session)) {
      await step.send('get', { url: bindUrl });
      bound.add(step.session);
    }
    const result = await proceed();
    if (step.name === 'deleteAllCookies' && bound.delete(step.session)) {
      // This is for the page that is open. A blank one takes no cookie, and needs none.
      await step.send('addCookie', { cookie: { name: SCOPE_COOKIE, value: scopeId, path: '/' } }).catch(() => {});
    }
    return result;
  };
}
