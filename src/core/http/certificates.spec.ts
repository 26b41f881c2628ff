import { join } from 'node:path';
import { tempFolder } from '../../../test/support/clean-up';
import { start } from '../../../test/support/processes';
import { certificateAuthority } from './certificates';

const LONG = `${'a'.repeat(63)}.${'b'.repeat(63)}.${'c'.repeat(63)}.${'d'.repeat(56)}.test`;

describe("a certificate from flowmock's authority", () => {
  const HOSTS = [
    ['my_api.example.test', '-verify_hostname', 'my_api.example.test'],
    ['dotted.example.test.', '-verify_hostname', 'dotted.example.test'],
    [LONG, '-verify_hostname', LONG],
    ['127.0.0.2', '-verify_ip', '127.0.0.2'],
    ['::ffff:127.0.0.2', '-verify_ip', '127.0.0.2'],
    ['[::1]', '-verify_ip', '::1'],
    ['[2001:db8::a:1]', '-verify_ip', '2001:db8::a:1'],
  ];
  for (const [host, ...check] of HOSTS) {
    it(`passes strict verification for ${host.slice(0, 30)}`, async () => {
      const authority = certificateAuthority();
      const folder = tempFolder({ 'ca.pem': authority.certificate, 'host.pem': authority.issue(host).cert });
      const strict = ['-x509_strict', '-check_ss_sig', '-purpose', 'sslserver', '-CAfile', join(folder, 'ca.pem')];
      const { code, output } = await start('openssl', ['verify', ...strict, ...check, join(folder, 'host.pem')]).ended;
      expect(code).withContext(output).toBe(0);
    });
  }
});
