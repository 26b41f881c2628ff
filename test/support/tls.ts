import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { tempFolder } from './clean-up';

/** A key and a self-signed certificate that flowmock had no part in, also as key.pem and cert.pem in `folder`. */
export function selfSigned(names = 'DNS:localhost,IP:127.0.0.1') {
  const folder = tempFolder();
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', 'key.pem'];
  const cert = ['-subj', '/CN=test', '-addext', `subjectAltName=${names}`, '-out', 'cert.pem'];
  execFileSync('openssl', ['req', '-x509', ...key, ...cert], { cwd: folder, stdio: 'pipe' });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  return { folder, pair: { key: read('key.pem'), cert: read('cert.pem') } };
}

/** The text of an answer over HTTPS. */
export function secureText(url, options = {}) {
  return new Promise((resolve, reject) => {
    request(url, { agent: false, ...options }, (response) => resolve(text(response)))
      .on('error', reject)
      .end();
  });
}

export const authorityOf = (url, headers = {}) =>
  secureText(`${url}/__flowmock/ca.pem`, { rejectUnauthorized: false, headers });
