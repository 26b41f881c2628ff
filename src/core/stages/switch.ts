import { CONTROL_PATH } from '../../protocol/wire';
import { insertIntoPage } from './insert-into-page';
import type { Stage } from './stage';

/** The page's script marks its requests with this header, or with this parameter where it cannot set headers. */
export const SWITCH_HEADER = 'x-flowmock-switch';
export const SWITCH_PARAMETER = /[?&]flowmock-switch$/;

/** A browser never sends the part of an address after the hash, so a script in the page has to read it. */
export const applySwitch: Stage = (exchange) => {
  const option = exchange.engine.options.switch;
  if (!option) return false;
  const { capture, res } = exchange;
  const { headers } = capture;
  const word = option === true ? 'mock' : option;
  const isPage = capture.method === 'GET' && headers.accept?.includes('text/html');
  const page = isPage && capture.isPageLoad ? capture.url : (headers.referer ?? '');
  exchange.mocksApply = exchange.marked || SWITCH_HEADER in headers || new RegExp(`[?&]${word}([=&#]|$)`).test(page);
  if (isPage) {
    for (const name of ['accept-encoding', 'if-none-match', 'if-modified-since']) delete headers[name];
    const below = exchange.req.url ?? '/';
    const mount = exchange.url.slice(0, exchange.url.length - below.length + 1).replace(/\/$/, '');
    insertIntoPage(
      res,
      `src="${/^(\/[\w.~-]+)*$/.test(mount) ? mount : ''}${CONTROL_PATH}switch.js" data-word="${word}"`,
    );
  }
  return false;
};
