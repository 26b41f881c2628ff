import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { call, messageOf, serve } from '../../../test/support/http';
import { overHttps, tunnel } from '../../../test/support/tunnel';

const bearer = (length) => ({ authorization: `Bearer ${'x'.repeat(length)}` });

describe('request headers', () => {
  const interceptHosts = ['stats.example.test'];

  it('may be large on the main port, on a scope and in a tunnel', async () => {
    const server = await serve({ interceptHosts });
    const scope = await server.backend.createScope();
    const headers = bearer(200_000);
    const reply = (request) => ({ body: String(request.headers.authorization.length) });
    for (const backend of [server.backend, scope]) await backend.mock('*', reply);
    const answers = [
      await server.ask('/a', { headers }),
      await call(`${scope.url}/a`, { headers }),
      await overHttps(server, 'stats.example.test', '/a', headers),
    ];
    expect(answers.map(({ text }) => text)).toEqual(['200007', '200007', '200007']);
  });

  it("past the limit are refused by its name, in the cookie's scope and readably for a page", async () => {
    const { backend, ask } = await serve({ limits: { headerBytes: 2000 } });
    const scope = await backend.createScope();
    const [cookie] = await new Promise((resolve) =>
      scope.bind({ get: async (url) => resolve((await call(url)).headers['set-cookie']) }),
    );
    const origin = 'http://localhost:4200';
    const { status, text, headers } = await ask('/api/me', { headers: { ...bearer(2000), cookie, origin } });
    expect([status, headers['access-control-allow-origin']]).toEqual([431, origin]);
    expect(text).toContain('limits.headerBytes');
    expect(await messageOf(scope.verify())).toMatch(/GET \S+\/api\/me was refused.*2000 bytes.*limits.headerBytes/);
  });

  for (const length of [300_000, 5_000_000]) {
    it(`of ${length} bytes are refused and captured once, also in and for a tunnel`, async () => {
      const server = await serve({ interceptHosts });
      const headers = bearer(length);
      for (const answer of [
        await server.ask('/a', { headers }),
        await overHttps(server, 'stats.example.test', '/a', headers),
      ]) {
        expect([answer.status, answer.text]).toEqual([431, jasmine.stringContaining('limits.headerBytes')]);
      }
      expect((await tunnel(server.url, 'stats.example.test:443', headers)).statusCode).toBe(431);
      expect((await server.backend.requests()).map((r) => r.answeredBy)).toEqual(['refused', 'refused', 'refused']);
      expect(await messageOf(server.backend.verify())).toContain('limits.headerBytes');
    });
  }

  it('that are malformed get a 400', async () => {
    const { url, backend } = await serve();
    const socket = connect(Number(new URL(url).port), '127.0.0.1');
    socket.write('GET / HTTP/1.1\r\nno colon\r\n\r\n');
    expect(await text(socket)).toMatch(/^HTTP\/1.1 400 .*cannot be read/s);
    expect(await backend.requestCount()).toBe(0);
  });
});
