import { once } from 'node:events';
import { connect } from 'node:net';
import { call, clientOf, deadUrl, listen, serve, upstream } from '../../../test/support/http';
import { startCli } from '../../../test/support/processes';
import { certificateAuthority } from '../http/certificates';

const raw = (text) => listen((req) => req.socket.write(text));

describe('a response that browsers take', () => {
  const RESPONSES = {
    'a 304 with a length': ['HTTP/1.1 304 Not Modified\r\nContent-Length: 12\r\n\r\n', 304, ''],
    'a 204 with a length': ['HTTP/1.1 204 No Content\r\nContent-Length: 0\r\n\r\n', 204, ''],
    'a 100 that nobody asked for': [
      'HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok',
      200,
      'ok',
    ],
    'early hints': [
      'HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok',
      200,
      'ok',
    ],
    'lines without a carriage return': ['HTTP/1.1 200 OK\nContent-Length: 2\n\nok', 200, 'ok'],
  };
  for (const [name, [response, status, text]] of Object.entries(RESPONSES)) {
    it(`is passed on: ${name}`, async () => {
      const { ask } = await serve({ target: (await raw(response)).url });
      for (const options of [{}, { body: 'x' }])
        expect(await ask('/api', options)).toEqual(jasmine.objectContaining({ status, text }));
    });
  }

  it('may have large headers, up to a limit that is named', async () => {
    const cookies = [1, 2, 3, 4, 5].map((name) => `c${name}=${'x'.repeat(4000)}`);
    const { url: target } = await upstream((_got, res) => res.setHeader('set-cookie', cookies).end());
    const options = { maxHeaderSize: 100_000 };
    expect((await (await serve({ target })).ask('/api', options)).headers['set-cookie']).toEqual(cookies);
    expect(await (await serve({ target, limits: { headerBytes: 10_000 } })).text('/api')).toContain(
      'limits.headerBytes',
    );
  });

  for (const scheme of ['http', 'https']) {
    it(`comes before a large upload is read, from an ${scheme} backend that then hangs up`, async () => {
      const tls = scheme === 'https' ? certificateAuthority().issue('127.0.0.1') : undefined;
      const real = await listen(
        ({ socket }) => socket.write('HTTP/1.1 413 Too Large\r\nContent-Length: 2\r\n\r\nno', () => socket.destroy()),
        tls,
      );
      // In another process, so that the upload is in full flow when the backend hangs up.
      const { url } = await startCli(['--target', real.url, '--no-secure']);
      for (let round = 0; round < 10; round++) {
        expect(await call(`${url}/api`, { body: Buffer.alloc(8_000_000) })).toEqual(
          jasmine.objectContaining({ status: 413, text: 'no' }),
        );
      }
    });
  }
});

describe('useEnvProxy', () => {
  /** A proxy that knows the way to shop.test. */
  async function proxyTo(port) {
    const proxy = await upstream(({ url, headers }, res) => res.end(`${url} ${headers['proxy-authorization']}`));
    proxy.server.on('connect', async (_req, socket) => {
      const onward = connect(port, '127.0.0.1');
      await once(onward, 'connect');
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      for (const [from, to] of [
        [socket, onward],
        [onward, socket],
      ])
        from.on('error', () => {}).pipe(to);
    });
    return proxy;
  }
  const noProxies = Object.fromEntries(
    ['http', 'https', 'all', 'no']
      .flatMap((name) => [`${name}_proxy`, `${name.toUpperCase()}_PROXY`])
      .map((name) => [name, '']),
  );
  const start = async (flags, env) => clientOf((await startCli(flags, { env: { ...noProxies, ...env } })).url);

  it('goes through the proxy for HTTP and HTTPS, except to the hosts in NO_PROXY', async () => {
    const [secure, direct] = [
      await upstream((_got, res) => res.end('secure'), certificateAuthority().issue('shop.test')),
      await upstream((_got, res) => res.end('direct')),
    ];
    const address = (await proxyTo(secure.port)).url.replace('//', '//ada:pw@');
    const upstreams = {
      a: { target: 'http://shop.test', context: '/a' },
      b: { target: 'https://shop.test', context: '/b' },
      c: { target: direct.url, context: '/c' },
    };
    const { text } = await start(['--upstreams', JSON.stringify(upstreams), '--use-env-proxy', '--no-secure'], {
      HTTP_PROXY: address,
      HTTPS_PROXY: address,
      NO_PROXY: '127.0.0.1',
    });
    expect([await text('/a'), await text('/b'), await text('/b'), await text('/c')]).toEqual([
      `http://shop.test/a Basic ${btoa('ada:pw')}`,
      'secure',
      'secure',
      'direct',
    ]);
  });

  it('is named by a connection that fails, without the password', async () => {
    const dead = await deadUrl();
    const env = { HTTPS_PROXY: dead.replace('//', '//ada:pw@') };
    const target = ['--target', (await deadUrl()).replace('http', 'https')];
    expect(await (await start(target, env)).text('/api')).toContain(
      `names the proxy ${dead}: to go through it, set useEnvProxy`,
    );
    expect(await (await start([...target, '--use-env-proxy'], env)).text('/api')).toContain(
      `through the proxy ${dead} (useEnvProxy)`,
    );
  });
});
