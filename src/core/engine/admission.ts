// Who counts as this server's own, for the control routes and for the proxy.
import type * as Crypto from 'node:crypto';
import { isIP } from 'node:net';
import { hostname as machineName } from 'node:os';
import { hostFits, isLoopback } from '../../protocol/hosts';
import type { ServerOptions } from '../../protocol/options';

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
