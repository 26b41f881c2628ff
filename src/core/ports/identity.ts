// Which certificate a port shows.
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';
import type { KeyAndCertificate, ServerOptions } from '../../protocol/options';
import { readPem } from '../../protocol/pem';
import { InputError, messageOf } from '../../protocol/validate';
import type * as Certificates from '../http/certificates';

export interface Identity {
  /** What a client has to trust, as PEM. */
  trusted(): string;
  /** For a client that came to this address, and has named no host. */
  forAddress(address: string): SecureContext;
  forName(name: string): SecureContext;
}

function explaining<Value>(problem: string, attempt: () => Value): Value {
  try {
    return attempt();
  } catch (error) {
    throw new InputError(`${problem} (${messageOf(error)})`);
  }
}

function givenIdentity(pair: KeyAndCertificate): Identity {
  const [key, cert] = [readPem(pair.key, 'https.key'), readPem(pair.cert, 'https.cert')];
  const privateKey = explaining('https.key must be a private key as PEM, without a passphrase', () =>
    createPrivateKey(key),
  );
  const certificate = explaining('https.cert must be a certificate as PEM', () => new X509Certificate(cert));
  if (!certificate.checkPrivateKey(privateKey)) {
    throw new InputError(
      "https.key is not the key of https.cert. Give a pair, with the server's own certificate first, or set https: true",
    );
  }
  const context = explaining('https.key and https.cert cannot serve TLS', () => createSecureContext({ key, cert }));
  return { trusted: () => cert, forAddress: () => context, forName: () => context };
}

function issuedIdentity({ browserUrl, allowedHosts = [] }: ServerOptions): Identity {
  const authority = (): ReturnType<typeof Certificates.certificateAuthority> =>
    (require('../http/certificates') as typeof Certificates).certificateAuthority();
  // TLS does not tell which address a client called, and behind a forwarded port that is not the socket's.
  const names = [
    ...['localhost', '127.0.0.1', '::1', '0.0.0.0'],
    ...(browserUrl ? [new URL(browserUrl).hostname] : []),
    ...allowedHosts.filter((host) => !host.includes('*')).map((host) => host.replace(/:\d+$/, '')),
  ];
  return {
    trusted: () => authority().certificate,
    forAddress: (address) => authority().contextFor(...new Set([...names, address])),
    forName: (name) => authority().contextFor(name),
  };
}

/** Reads and checks a given pair at once. flowmock's own authority is made when it is first needed. */
export function identityFor(options: ServerOptions): Identity {
  return typeof options.https === 'object' ? givenIdentity(options.https) : issuedIdentity(options);
}
