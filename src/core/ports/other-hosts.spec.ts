import { tempFolder } from '../../../test/support/clean-up';
import { call, messageOf, serve, upstream } from '../../../test/support/http';
import { overHttps, tunnel } from '../../../test/support/tunnel';

describe('as a proxy, the server', () => {
  const interceptHosts = ['stats.example.test'];

  it('answers for a listed host over HTTP and HTTPS, but only from absolute mocks', async () => {
    const server = await serve({ interceptHosts });
    server.backend.mock('https://stats.example.test/a', { body: 'secure' });
    await server.backend.mock('/a', { body: "the app's own" });
    expect((await overHttps(server, 'stats.example.test', '/a')).text).toBe('secure');
    expect(await server.text('http://stats.example.test/a')).toContain(
      'No mock answered GET http://stats.example.test/a',
    );
    expect(await server.text(`${server.url}/a`)).toBe("the app's own");
  });

  it('records and replays for a listed host', async () => {
    const vendor = await upstream();
    const upstreams = { stats: { host: 'stats.example.test', target: vendor.url, mode: 'record' } };
    const server = await serve({ upstreams, recordings: tempFolder() });
    const live = await overHttps(server, 'stats.example.test', '/config');
    await server.backend.setMode('mock', 'stats');
    expect([(await overHttps(server, 'stats.example.test', '/config')).text, vendor.seen.length]).toEqual([
      live.text,
      1,
    ]);
  });

  it('reaches a listed host only in a mode that says so', async () => {
    const real = await upstream();
    const { host } = new URL(real.url);
    const { backend, ask } = await serve({ interceptHosts: [host], headers: { 'x-key': 'for the API' } });
    expect((await ask(`${real.url}/a`)).status).toBe(404);
    await backend.setMode('proxy', host);
    for (const path of ['/a', '/api/a']) expect((await ask(real.url + path)).status).toBe(200);
    expect(real.seen.map(({ headers }) => headers['x-key'])).toEqual([undefined, 'for the API']);
  });

  it('refuses and captures other hosts, unless they are let through', async () => {
    const [listed, unlisted] = [await upstream(), await upstream()];
    const { backend, ask, url } = await serve({ passHosts: [new URL(listed.url).host] });
    expect([(await ask(`${listed.url}/a`)).status, (await ask(`${unlisted.url}/a`)).status]).toEqual([200, 403]);
    expect((await tunnel(url, 'ads.example.test:443')).statusCode).toBe(403);
    expect((await backend.requests()).map((r) => r.answeredBy)).toEqual(['upstream', 'refused', 'refused']);
    expect([unlisted.seen, await messageOf(backend.verify())]).toEqual([
      [],
      jasmine.stringContaining('ads.example.test'),
    ]);
  });

  it('does not carry a request to its own or any other control route', async () => {
    const other = await serve({ legacyRoutes: true });
    const server = await serve({ interceptHosts, passHosts: [new URL(other.url).host] });
    expect((await overHttps(server, 'stats.example.test', '/__flowmock/requests')).status).toBe(403);
    for (const path of ['/__flowmock/requests', '/_prism/version'])
      expect((await server.ask(other.url + path)).status).toBe(403);
  });

  it('with a token serves only clients that have it, or that were admitted', async () => {
    const { backend, ask, url } = await serve({ interceptHosts, token: 'open-sesame' });
    const status = async (headers) => (await ask('http://stats.example.test/a', { headers })).status;
    expect([await status({}), (await tunnel(url, 'stats.example.test:443')).statusCode]).toEqual([407, 407]);
    expect(await status({ 'proxy-authorization': 'Bearer open-sesame' })).toBe(404);
    expect(JSON.stringify(await backend.requests())).not.toContain('open-sesame');
    expect((await ask('/__flowmock/bind?scope=guess')).status).toBe(404);
    await backend.bind({ get: call });
    expect(await status({})).toBe(404);
  });
});
