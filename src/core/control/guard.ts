import type { IncomingMessage } from 'node:http';
import { isLoopback } from '../../protocol/hosts';
import type { ServerOptions } from '../../protocol/options';
import { InputError } from '../../protocol/validate';
import { holdsToken, isOwnName } from '../engine/admission';
import type { Route } from '../upstream/route';

const refusal = (reason: string): InputError => new InputError(`The control routes refuse ${reason}`, 403);

/** Throws unless the request comes from a test, a tool such as curl, or the server's own pages. */
export function guardControl(req: IncomingMessage, { origin: own, proxied }: Route, options: ServerOptions): void {
  const { origin, via, forwarded, authorization, referer } = req.headers;
  const { 'sec-fetch-site': site = 'none', 'x-forwarded-for': forwardedFor } = req.headers;
  // A reverse proxy hides who is calling, so only the token can vouch for what it passes on.
  if (proxied || via?.includes('flowmock') || (!options.token && (via || forwarded || forwardedFor))) {
    throw refusal('requests that come through a proxy');
  }
  const hostname = own.replace(/^\w+:\/\/|:\d+$/g, '');
  if (!isOwnName(hostname, options)) throw refusal(`the host name ${hostname}. If it is yours, add it to allowedHosts`);
  const isOwnPage = (origin ?? own) === own && (!referer || referer.startsWith(`${own}/`));
  if (!isOwnPage || (site !== 'none' && site !== 'same-origin')) throw refusal('pages from another origin');
  if (!options.token) {
    if (!isLoopback(req.socket.remoteAddress ?? '')) throw refusal('other machines unless the server has a token');
  } else if (!holdsToken(authorization, options.token)) {
    const problem = authorization ? 'The token is wrong' : 'This server needs its token';
    throw new InputError(`${problem}: pass it as the token option, or as "Authorization: Bearer <token>"`, 401);
  }
}
