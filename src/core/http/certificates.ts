import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { md, pki } from 'node-forge';

const DAY = 24 * 60 * 60 * 1000;
const MAX_HOSTS = 1000;
const ISSUER = [{ name: 'commonName', value: 'flowmock temporary authority' }];
// Clients read hosts from the alternative names. A common name could hold neither an underscore nor a long host.
const SUBJECT = [{ name: 'commonName', value: 'flowmock temporary server' }];

interface KeyPair {
  publicKey: string;
  privateKey: string;
}

function createKeys(): KeyPair {
  return generateKeyPairSync('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs1', format: 'pem' },
  });
}

/** A name as a certificate spells it: an address without brackets, zone or IPv6 mapping, a host without a final dot. */
function altNameOf(hostname: string): object {
  const host = hostname.replace(/^\[|\]$|%.*|\.$/g, '').replace(/^::ffff:(?=.*\.)/i, '');
  return isIP(host) ? { type: 7, ip: host } : { type: 2, value: host };
}

/** Signs a certificate for each host on first use. Its keys exist only in this process's memory. */
class CertificateAuthority {
  private readonly keys = createKeys();
  private readonly hostKeys = createKeys();
  private readonly contexts = new Map<string, SecureContext>();
  readonly certificate = this.sign(ISSUER, this.keys, [
    { name: 'basicConstraints', cA: true, critical: true },
    { name: 'keyUsage', keyCertSign: true, cRLSign: true, critical: true },
  ]);
  private readonly keyIdentifier = pki.certificateFromPem(this.certificate).generateSubjectKeyIdentifier().getBytes();

  /** A key and a certificate for some hosts, both as PEM. */
  issue(...hostnames: string[]): { key: string; cert: string } {
    const cert = this.sign(SUBJECT, this.hostKeys, [
      { name: 'basicConstraints', cA: false, critical: true },
      { name: 'keyUsage', digitalSignature: true, keyEncipherment: true, critical: true },
      { name: 'extKeyUsage', serverAuth: true },
      { name: 'subjectAltName', altNames: hostnames.map(altNameOf) },
      { name: 'authorityKeyIdentifier', keyIdentifier: this.keyIdentifier },
    ]);
    return { key: this.hostKeys.privateKey, cert };
  }

  contextFor(...hostnames: string[]): SecureContext {
    if (this.contexts.size >= MAX_HOSTS) this.contexts.clear();
    const names = hostnames.join(' ');
    const context = this.contexts.get(names) ?? createSecureContext(this.issue(...hostnames));
    this.contexts.set(names, context);
    return context;
  }

  private sign(subject: pki.CertificateField[], { publicKey }: KeyPair, extensions: object[]): string {
    const certificate = pki.createCertificate();
    certificate.publicKey = pki.publicKeyFromPem(publicKey);
    certificate.serialNumber = `01${randomBytes(15).toString('hex')}`;
    certificate.validity.notBefore = new Date(Date.now() - DAY);
    certificate.validity.notAfter = new Date(Date.now() + 90 * DAY);
    certificate.setSubject(subject);
    certificate.setIssuer(ISSUER);
    certificate.setExtensions([...extensions, { name: 'subjectKeyIdentifier' }]);
    certificate.sign(pki.privateKeyFromPem(this.keys.privateKey), md.sha256.create());
    return pki.certificateToPem(certificate);
  }
}

let authority: CertificateAuthority | undefined;

export function certificateAuthority(): CertificateAuthority {
  authority ??= new CertificateAuthority();
  return authority;
}
