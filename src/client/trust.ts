// Whose certificates the helpers take. Nothing here changes what the rest of the process trusts.
import { isLoopback } from '../protocol/hosts';
import { isPem, PEM_KINDS, placePem, readPem } from '../protocol/pem';

export interface Trust {
  /** Authorities, or the server's own certificate, in place of the system's authorities. */
  ca?: string;
  /** Takes any certificate on a connection to loopback, where plain HTTP would do as well. */
  loopback?: boolean;
}

/** What the HTTPS servers of this process have said of themselves. */
const ownServers = new Map<string, string>();
/** The addresses of backends and their scopes, for a `restService` that is given one. */
const backends = new Map<string, Trust>();

const keyOf = ({ hostname, host, port }: URL): string => (isLoopback(hostname) ? `localhost:${port}` : host);

/** The trust that a `ca` option asks for. A path counts from `folder`. */
export function givenTrust(ca: unknown, folder = '.'): Trust | undefined {
  if (ca === undefined) return undefined;
  if (!isPem(ca)) throw new Error(`ca ${PEM_KINDS}`);
  const text = readPem(placePem(ca, folder), 'ca');
  if (!text.includes('-----BEGIN CERTIFICATE-----')) throw new Error('ca must hold a certificate as PEM');
  return { ca: text };
}

/** Gives a function that forgets the server again. */
export function noteOwnServer(url: URL, ca: string): () => void {
  ownServers.set(keyOf(url), ca);
  return () => void ownServers.delete(keyOf(url));
}

/** The trust for a flowmock server, which holds for a `restService` with its address from now on. */
export function trustBackend(url: URL, given?: Trust): Trust | undefined {
  if (url.protocol !== 'https:') {
    if (given) throw new Error(`ca has no effect on ${url.origin}. Remove it, or use an https:// address`);
    return undefined;
  }
  const trust = given ?? { ca: ownServers.get(keyOf(url)), loopback: true };
  backends.set(keyOf(url), trust);
  return trust;
}

/** Nothing for a service that is not flowmock: the system's authorities decide on that. */
export function trustOfService(url: URL): Trust | undefined {
  if (url.protocol !== 'https:') return undefined;
  const ca = ownServers.get(keyOf(url));
  return ca ? { ca, loopback: true } : backends.get(keyOf(url));
}
