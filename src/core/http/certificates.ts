import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { md, pki } from 'node-forge';

const DAY = 24 * 60 * 60 * 1000;
const MAX_HOSTS = 1000;
const ISSUER = [{ name: 'commonName', value: 'flowmock temporary authority' }];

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

/** Signs a certificate for each host on first use. Its keys exist only in this process's memory. */
class CertificateAuthority {
  private readonly keys = createKeys();
  private readonly hostKeys = createKeys();
  private readonly contexts = new Map<string, SecureContext>();
  readonly certificate = this.sign(ISSUER, this.keys, [
    { name: 'basicConstraints', cA: true, critical: true },
    { name: 'keyUsage', keyCertSign: true, critical: true },
  ]);

  /** A key and a certificate for a host, both as PEM. */
  issue(hostname: string): { key: string; cert: string } {
    const host = hostname.replace(/^\[|\]$/g, '');
    const cert = this.sign([{ name: 'commonName', value: host.slice(0, 64) }], this.hostKeys, [
      { name: 'subjectAltName', altNames: [isIP(host) ? { type: 7, ip: host } : { type: 2, value: host }] },
      { name: 'extKeyUsage', serverAuth: true },
    ]);
    return { key: this.hostKeys.privateKey, cert };
  }

  contextFor(hostname: string): SecureContext {
    if (this.contexts.size >= MAX_HOSTS) this.contexts.clear();
    const context = this.contexts.get(hostname) ?? createSecureContext(this.issue(hostname));
    this.contexts.set(hostname, context);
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
    certificate.setExtensions(extensions);
    certificate.sign(pki.privateKeyFromPem(this.keys.privateKey), md.sha256.create());
    return pki.certificateToPem(certificate);
  }
}

let authority: CertificateAuthority | undefined;

export function certificateAuthority(): CertificateAuthority {
  authority ??= new CertificateAuthority();
  return authority;
}
