import { afterSpec } from '../../test/support/clean-up';
import { listen, messageOf, open, serve } from '../../test/support/http';

describe('waitForIdle', () => {
  it('ends only after a request and the one that follows it, also past clearRequests()', async () => {
    const { backend, ask } = await serve();
    await backend.mock('/api/*', { delay: 150 });
    const both = ask('/api/first').then(() => ask('/api/second'));
    await backend.waitForRequest('/api/first');
    await backend.clearRequests();
    await backend.waitForIdle();
    expect((await backend.lastRequest()).state).toBe('answered');
    expect((await backend.lastRequest()).path).toBe('/api/second');
    await both;
  });

  it('does not count held requests, streams, ignored ones and those that were given up', async () => {
    const real = await listen((_req, res) =>
      res.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders(),
    );
    const { backend, url } = await serve({ target: real.url });
    backend.hold('/held');
    backend.eventStream('/news');
    await backend.mock('/slow/*', { fault: 'hang' });
    const stop = new AbortController();
    const paths = ['/held', '/slow/poll', '/slow/other', '/slow/left'];
    for (const path of paths)
      open(url + path, { signal: path === '/slow/left' ? stop.signal : undefined }).catch(() => {});
    for (const response of [await open(`${url}/news`), await open(`${url}/api/events`)])
      afterSpec(() => response.destroy());
    await backend.requestCount().until(6);
    stop.abort();
    await expectAsync(
      backend.waitForIdle({ quiet: 0, ignore: ['/slow/poll', async ({ path }) => path.endsWith('other')] }),
    ).toBeResolved();
  });

  it('lists what is still open when the time is up', async () => {
    const { backend, url } = await serve();
    await backend.mock('/api/slow', { fault: 'hang' });
    open(`${url}/api/slow?token=hunter2`).catch(() => {});
    await backend.waitForRequest('/api/slow');
    expect(await messageOf(backend.waitForIdle({ timeout: 30 }))).toMatch(
      /within 30 ms. Still open:\n {2}GET \/api\/slow\?token=REDACTED/,
    );
  });

  it('refuses options that it does not know', async () => {
    const { backend } = await serve();
    expect(await messageOf(backend.waitForIdle({ idle: 1 }))).toContain('only quiet, timeout and ignore');
    expect(await messageOf(backend.waitForIdle({ quiet: '1' }))).toContain('quiet must be a number');
  });
});
