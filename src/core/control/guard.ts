import type * as Crypto from 'node:crypto';
import { isIP } from 'node:net';
import { hostname as machineName } from 'node:os';
import { hostFits, isLoopback } from '../../protocol/hosts';
import type { ServerOptions } from '../../protocol/options';
import { InputError } from '../../protocol/validate';
import type { Exchange } from '../exchange/exchange';

/** Takes `Bearer <token>`, or Basic credentials with the token as the password. */
export function holdsToken(header: string | undefined, token: string): boolean {
  const { hash, timingSafeEqual }: typeof Crypto = require('node:crypto');
  const [scheme = '', value = ''] = header?.split(/\s+/) ?? [];
  const given = /^basic$/i.test(scheme)
    ? Buffer.from(value, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : value;
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', token, 'buffer'));
}

/** A foreign name that resolves to this server is how a page would make itself same-origin with it. */
export function isOwnName(name: string, { host, browserUrl, allowedHosts = [], token }: ServerOptions): boolean {
  if (isLoopback(name) || [host, machineName(), '0.0.0.0', '[::]'].some((own) => own?.toLowerCase() === name))
    return true;
  if (token && isIP(name.replace(/[[\]]/g, ''))) return true;
  if (browserUrl && new URL(browserUrl).hostname === name) return true;
  return allowedHosts.some((allowed) => hostFits(allowed.replace(/:\d+$/, ''), new URL(`http://${name}`)));
}

const refusal = (reason: string): InputError => new InputError(`The control routes refuse ${reason}`, 403);

/** Throws unless the request comes from a test, a tool such as curl, or the server's own pages. */
export function guardControl({ req, capture, proxied, engine: { options } }: Exchange): void {
  const { origin, via, forwarded, authorization, referer } = req.headers;
  const { 'sec-fetch-site': site = 'none', 'x-forwarded-for': forwardedFor } = req.headers;
  // A reverse proxy hides who is calling, so only the token can vouch for what it passes on.
  if (proxied || via?.includes('flowmock') || (!options.token && (via || forwarded || forwardedFor))) {
    throw refusal('requests that come through a proxy');
  }
  const hostname = capture.origin.replace(/^\w+:\/\/|:\d+$/g, '');
  if (!isOwnName(hostname, options)) throw refusal(`the host name ${hostname}. If it is yours, add it to allowedHosts`);
  const isOwnPage =
    (origin ?? capture.origin) === capture.origin && (!referer || referer.startsWith(`${capture.origin}/`));
  if (!isOwnPage || (site !== 'none' && site !== 'same-origin')) throw refusal('pages from another origin');
  if (!options.token) {
    if (!isLoopback(req.socket.remoteAddress ?? '')) throw refusal('other machines unless the server has a token');
  } else if (!holdsToken(authorization, options.token)) {
    const problem = authorization ? 'The token is wrong' : 'This server needs its token';
    throw new InputError(`${problem}: pass it as the token option, or as "Authorization: Bearer <token>"`, 401);
  }
}
