import { CONTROL_PATH, SWITCH_HEADER } from '../../protocol/wire';
import type * as Pages from './insert-into-page';
import type { Stage } from './stage';

/** The page's script reads its address in the same way. */
function isSwitchedOn(page: string, word: string): boolean {
  const values = new URLSearchParams(/\?[^#]*/.exec(page)?.[0]).getAll(word);
  return values.some((value) => !/^(false|0|off|no)$/i.test(value));
}

/** A browser never sends the part of an address after the hash, so a script in the page has to read it. */
export const applySwitch: Stage = (exchange, engine) => {
  const option = engine.options.switch;
  if (!option) return false;
  const { capture, res } = exchange;
  const { headers } = capture;
  const word = option === true ? 'mock' : option;
  const isPage = capture.method === 'GET' && headers.accept?.includes('text/html');
  const page = isPage && capture.isPageLoad ? capture.url : (headers.referer ?? '');
  exchange.mocking.applies = exchange.route.marked || SWITCH_HEADER in headers || isSwitchedOn(page, word);
  if (isPage) {
    for (const name of ['accept-encoding', 'if-none-match', 'if-modified-since']) delete headers[name];
    const below = exchange.req.url ?? '/';
    const mount = exchange.route.url.slice(0, exchange.route.url.length - below.length + 1).replace(/\/$/, '');
    (require('./insert-into-page') as typeof Pages).insertIntoPage(
      res,
      `src="${/^(\/[\w.~-]+)*$/.test(mount) ? mount : ''}${CONTROL_PATH}switch.js" data-word="${word}"`,
    );
  }
  return false;
};
