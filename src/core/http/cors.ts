import type { IncomingHttpHeaders } from 'node:http';
import { isLoopback } from '../../protocol/hosts';
import type { ServerOptions } from '../../protocol/options';
import type { HeaderMap } from '../../protocol/types';
import { type Answer, NO_BYTES } from './answer';

/** Pages on loopback, on the server's own host and on listed origins may read answers. */
export function isPermitted(origin: string, { cors = [], browserUrl }: ServerOptions): boolean {
  if (cors === false) return false;
  if (cors.includes('*') || cors.includes(origin)) return true;
  if (!URL.canParse(origin)) return false;
  const { hostname } = new URL(origin);
  return isLoopback(hostname) || (browserUrl !== undefined && new URL(browserUrl).hostname === hostname);
}

/** With credentials a browser takes no `*`, so the origin and the header names are spelt out. */
export function corsHeaders(origin: string, headers: HeaderMap): HeaderMap {
  const names = Object.keys(headers).filter((name) => name !== 'set-cookie' && !name.startsWith('access-control-'));
  return {
    'access-control-allow-origin': origin,
    'access-control-allow-credentials': 'true',
    ...(names.length > 0 && { 'access-control-expose-headers': names.join(', ') }),
    vary: headers.vary ? `${headers.vary}, Origin` : 'Origin',
  };
}

export function preflightAnswer(request: IncomingHttpHeaders): Answer {
  const headers = {
    'access-control-allow-methods': request['access-control-request-method'] ?? '',
    'access-control-allow-headers': request['access-control-request-headers'] ?? '',
    'access-control-max-age': '0',
  };
  return { status: 204, headers, body: NO_BYTES };
}
