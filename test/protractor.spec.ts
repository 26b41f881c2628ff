import { readFileSync } from 'node:fs';
import connect from 'connect';
import { middleware } from 'flowmock/server';
import send from 'send';
import { afterSpec } from './support/clean-up';
import { deadUrl, listen, serve } from './support/http';
import { expectSuccess, runSpecs as run, runJasmine } from './support/processes';

async function devServer() {
  const mocks = middleware();
  afterSpec(mocks.close);
  const app = connect()
    .use(mocks)
    .use((req, res) => send(req, /\.\w+$/.exec(req.url) ? req.url : '/index.html', { root: 'fixtures/app' }).pipe(res));
  return listen((req, res) => app(req, res));
}

for (const hasFlow of [true, false]) {
  describe(`Protractor with the control flow ${hasFlow ? 'on' : 'off'}`, () => {
    const config = { SELENIUM_PROMISE_MANAGER: hasFlow };

    it('passes the contract suite', async () => {
      expectSuccess(await run(['../contract/protractor.e2e.ts'], { config }));
    });

    it('reads no stale page name', async () => {
      expectSuccess(await run(['clicks.e2e.ts'], { config }));
    });

    it('fails each spec once, with the cause and the line', async () => {
      const params = { deadUrl: await deadUrl() };
      const options = { timeout: 300, strict: { ignore: ['/api/users', '/api/login'] } };
      const { failures, output } = await run(['failing.e2e.ts'], { config: { ...config, params }, options });
      const lines = readFileSync('test/runners/failing.e2e.ts', 'utf8').split('\n');
      const expected = {
        'wrong page':
          /Expected '\/wizard\/address' to be '\/wizard\/payment'.*POST \/views -> 204 from mock, sent {"url"/s,
        'no request': /not\.toBe\('Utrecht'\).*No request matches PUT \/api\/address/s,
        'bad argument': /response\.status must be a whole number/,
        timeout: /No new matching request arrived within 300 ms/,
        'server down': /cannot be reached: connect ECONNREFUSED/,
        'service error': /POST http:.*\/api\/users answered 404: No mock answered/,
        'function throws': /Boom/,
        strict: /No mock answered POST \/api\/x.*never used:\s+GET \/api\/y \(test.runners.failing\.e2e\.ts:\d+\)/s,
        secret: /to be undefined/,
      };
      for (const [name, message] of Object.entries(expected)) {
        expect(failures[name].map(({ errorMsg }) => errorMsg))
          .withContext(name)
          .toEqual([jasmine.stringMatching(message)]);
        const line = lines.findIndex((text) => text.endsWith(`// ${name}`)) + 1;
        if (line) expect(/at .*/.exec(failures[name][0].stackTrace)[0]).toContain(`failing.e2e.ts:${line}:`);
      }
      expect(failures['passes after all those']).toEqual([]);
      expect(output).toContain('Traffic of "wrong page"');
      expect(output).not.toMatch(/hunter|unhandled/i);
    });
  });
}

describe('selenium-webdriver 4 under a current Jasmine', () => {
  it('passes the contract suite', async () => {
    expectSuccess(await runJasmine('test/contract/selenium.e2e.ts'));
  });

  it('fails the spec whose assertion outlived it, and not the next', async () => {
    const { output } = await runJasmine('test/runners/outliving.e2e.ts', { SERVER: (await serve()).url });
    expect(output).toMatch(/1\) does not await its assertion.*Expected 0 to be 1.*2 specs, 1 failure/s);
  });
});

describe('withFlowmock', () => {
  const config = { SELENIUM_PROMISE_MANAGER: false, params: { prepareMock: true } };
  const shards = { shardTestFiles: true, maxInstances: 3 };
  const interceptHosts = ['stats.example.test'];

  it('keeps specs apart with an embedded server', async () => {
    expectSuccess(await run(['lifecycle.e2e.ts'], { config }));
  });

  it("binds the browser by cookie to a middleware in the app's dev server", async () => {
    expectSuccess(await run(['lifecycle.e2e.ts'], { config, options: { server: (await devServer()).url } }));
  });

  it('gives three shards a server each', async () => {
    const result = await run(['shards/*.e2e.ts'], { capabilities: shards, options: { interceptHosts } });
    expectSuccess(result);
    expect(Object.keys(result.failures)).toHaveSize(3);
  });

  it('gives three shards a scope each on a guarded server, and closes them', async () => {
    const token = 'open-sesame';
    const { url, ask } = await serve({ app: 'fixtures/app', token });
    const options = { server: url, token, interceptHosts, browserUrl: 'http://localhost' };
    const result = await run(['shards/*.e2e.ts'], { capabilities: shards, options });
    expectSuccess(result);
    expect(Object.keys(result.failures)).toHaveSize(3);
    expect((await ask('/__flowmock/scopes', { headers: { authorization: `Bearer ${token}` } })).json()).toHaveSize(1);
  });

  it('stops with the cause when its server is down', async () => {
    const { code, output } = await run(['clicks.e2e.ts'], { options: { server: await deadUrl() } });
    expect(output).toContain('cannot be reached');
    expect(code).not.toBe(0);
  });
});
