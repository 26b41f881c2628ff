import { join } from 'node:path';
import { tempFolder } from '../../test/support/clean-up';
import { clientOf, listen, upstream } from '../../test/support/http';
import { CLI, runNode, startCli } from '../../test/support/processes';

describe('flowmock serve', () => {
  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`logs each request, and stops cleanly on ${signal} with one still held`, async () => {
      const server = await startCli(['--log']);
      const { backend, ask } = clientOf(server.url);
      await backend.mock('/a', { status: 201 });
      await ask('/a?b');
      await server.waitFor(/GET \/a\?b -> 201 from mock in \d+ ms/);
      await backend.hold('/a');
      const held = ask('/a');
      await backend.requestCount().until(2);
      server.child.kill(signal);
      expect([(await server.ended).code, (await held).status]).toEqual([0, 201]);
    });
  }

  it('takes a config file, with paths from its folder, under the flags', async () => {
    const real = await upstream();
    const folder = tempFolder({ 'flowmock.json': '{ "app": "dist", "context": "/old" }', 'dist/index.html': 'home' });
    const flags = [
      '--target',
      real.url,
      '--context',
      '/a,/b',
      '--no-change-origin',
      '--rewrite',
      '{"^/b":"/c"}',
      '--delay',
      '0-1',
    ];
    const { text } = clientOf((await startCli(['--config', join(folder, 'flowmock.json'), ...flags])).url);
    await text('/b/1', { headers: { host: 'app.test' } });
    expect([await text('/'), real.seen[0].url, real.seen[0].headers.host]).toEqual(['home', '/c/1', 'app.test']);
  });

  it('explains mistakes without a stack trace', async () => {
    const { port } = await listen(() => {});
    const mistakes = {
      [`Port ${port} on 127.0.0.1 is already in use`]: ['serve', '--port', port],
      "Unknown option '--prot'": ['serve', '--prot'],
      'port must be': ['serve', '--port', 'x'],
      'Expected "serve"': ['run'],
      'none at': ['serve', '--mocks', 'none.json'],
    };
    for (const [message, args] of Object.entries(mistakes)) {
      const { code, output } = await runNode([CLI, ...args.map(String)]);
      expect([code, output, output.trim().split('\n').length]).toEqual([1, jasmine.stringContaining(message), 1]);
    }
  });
});
