import { join } from 'node:path';
import { tempFolder } from '../../../test/support/clean-up';
import { call, eventually, failureOf, messageOf, serve, upstream } from '../../../test/support/http';
import { startNode } from '../../../test/support/processes';

describe('scopes', () => {
  it('keep 50 clients apart that mock the same URL and reset', async () => {
    const { backend } = await serve();
    const clients = Array.from({ length: 50 }, async (_, number) => {
      const scope = await backend.createScope();
      for (const round of [1, 2, 3]) {
        await scope.mock('GET /a', [{ body: `${number}.${round}` }, { status: 500 }]);
        expect((await call(`${scope.url}/a?from=${number}`)).text).toBe(`${number}.${round}`);
        expect((await scope.requests()).map((r) => r.query.from)).toEqual([String(number)]);
        await scope.reset();
      }
      await scope.close();
    });
    await Promise.all(clients);
    expect(await backend.requests()).toEqual([]);
  });

  it('have their own mode, holds and place in a default sequence', async () => {
    const folder = tempFolder({
      'mocks.json': '[{ "request": "/n", "response": [{ "body": "1" }, { "body": "2" }] }]',
    });
    const { backend, text } = await serve({ mocks: join(folder, 'mocks.json'), target: (await upstream()).url });
    const scope = backend.createScope();
    scope.setMode('mock');
    await scope.hold('/api/a');
    expect([await text('/n'), await text('/n'), (await call(`${scope.url}/n`)).text]).toEqual(['1', '2', '1']);
    expect([await scope.getMode(), await backend.getMode(), await text('/api/a')]).toEqual([
      'mock',
      'proxy',
      jasmine.stringContaining('/api/a'),
    ]);
  });

  it('are picked by a cookie on the shared port, even one that is sent twice', async () => {
    const { backend, ask, text, url } = await serve();
    const scope = await backend.createScope();
    await scope.mock('/a', { body: 'scoped' });
    let cookie;
    await scope.bind({
      get: async (address) => ([cookie] = (await call(address)).headers['set-cookie'][0].split(';')),
    });
    expect(await text('/a', { headers: { cookie: `${cookie}; x=1; ${cookie}; flowmock_scope=gone` } })).toBe('scoped');
    expect((await ask('/a')).text).toMatch(/belongs to another scope.*came with no scope/s);
    expect(url).not.toBe(scope.url);
  });

  it('free their port when closed', async () => {
    const scope = await (await serve()).backend.createScope();
    await scope.close();
    expect((await failureOf(call(scope.url))).code).toBe('ECONNREFUSED');
    expect(await messageOf(scope.reset())).toContain('does not exist');
  });
});

describe('a test process that dies', () => {
  it('leaves no scope, no hold and no request waiting for its functions', async () => {
    const { url, ask, backend } = await serve();
    const script = `
      const backend = require('flowmock').connect('${url}');
      backend.createScope();
      backend.hold('/held');
      backend.mock('/never', () => new Promise(() => console.log('called'))).then(() => console.log('ready'));
      setInterval(() => {}, 1000);`;
    const process = startNode(['-e', script]);
    await process.waitFor(/ready/);
    const answers = [ask('/held'), ask('/never')];
    await process.waitFor(/called/);
    await backend.requestCount().until(2);
    process.child.kill('SIGKILL');
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([404, 502]);
    await eventually(async () => (await ask('/__flowmock/scopes')).json().length === 1);
    expect((await ask('/never')).status).toBe(404);
  });

  it('is not kept alive by its functions', async () => {
    const { url } = await serve();
    const script = `require('flowmock').connect('${url}').mock('/a', () => ({})).then(() => console.log('done'))`;
    expect(await startNode(['-e', script]).ended).toEqual({ code: 0, output: 'done\n' });
  });
});
