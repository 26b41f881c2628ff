import { join } from 'node:path';
import { tempFolder } from '../support/clean-up';
import { call, deadUrl, eventually } from '../support/http';
import { expectSuccess, runJasmine, runProtractor, start } from '../support/processes';
import { GRID_3, GRID_4, JAVA_FLAGS } from './jars';

/** Only the browsers can resolve this name, so a test that used it, or a browser that used the test's, would show. */
const BROWSER_URL = 'http://runner.test';

const freePort = async () => new URL(await deadUrl()).port;
const java = (jar, ...args) => start('java', [...JAVA_FLAGS, '-jar', jar, ...args]);
const statusOf = (url) =>
  call(url).then(
    (answer) => answer.json(),
    () => undefined,
  );

describe('a hub with two nodes', () => {
  it('on Grid 3 runs the example specs under Protractor, sharded', async () => {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    await java(GRID_3, '-role', 'hub', '-host', '127.0.0.1', '-port', port).waitFor(/hub is up and running/);
    const nodes = [];
    for (const nodePort of [await freePort(), await freePort()]) {
      const place = ['-host', '127.0.0.1', '-port', nodePort, '-hub', `${url}/grid/register`];
      nodes.push(java(GRID_3, '-role', 'node', ...place, '-browser', 'browserName=chrome,maxInstances=1'));
    }
    await eventually(async () => (await statusOf(`${url}/grid/api/hub`))?.slotCounts.total === 2);

    const run = {
      config: { specs: ['../../e2e/*.e2e.ts'], seleniumAddress: `${url}/wd/hub` },
      capabilities: { shardTestFiles: true, maxInstances: 2 },
      options: { browserUrl: BROWSER_URL, token: 'open-sesame', interceptHosts: ['stats.example.test'] },
    };
    const result = await runProtractor('test/runners/protractor.conf.ts', { env: { RUN: JSON.stringify(run) } });
    expectSuccess(result);
    expect(Object.keys(result.failures).length).toBeGreaterThan(14);
    for (const node of nodes) expect(node.output()).toContain('Started new session');
  });

  it('on Grid 4 runs the contract suite under selenium-webdriver 4, once on each node', async () => {
    const [port, publish, subscribe] = [await freePort(), await freePort(), await freePort()];
    const url = `http://127.0.0.1:${port}`;
    const events = [
      '--publish-events',
      `tcp://127.0.0.1:${publish}`,
      '--subscribe-events',
      `tcp://127.0.0.1:${subscribe}`,
    ];
    const shared = ['--host', '127.0.0.1', '--bind-host', 'true', '--tracing', 'false', ...events];
    await java(GRID_4, 'hub', '--port', port, ...shared).waitFor(/Started Selenium Hub/);
    const config = `[node]
      detect-drivers = false
      [[node.driver-configuration]]
      display-name = "chrome"
      max-sessions = 1
      webdriver-executable = ${JSON.stringify(process.env.CHROMEDRIVER_PATH)}
      stereotype = '{"browserName": "chrome"}'`;
    const file = join(tempFolder({ 'node.toml': config }), 'node.toml');
    const nodes = [];
    for (const nodePort of [await freePort(), await freePort()]) {
      nodes.push(java(GRID_4, 'node', '--port', nodePort, '--config', file, '--grid-url', url, ...shared));
    }
    const isUp = ({ availability }) => availability === 'UP';
    await eventually(async () => (await statusOf(`${url}/status`))?.value.nodes.filter(isUp).length === 2);

    const env = { SELENIUM_REMOTE_URL: url, BROWSER_URL };
    for (const result of await Promise.all(nodes.map(() => runJasmine('test/contract/selenium.e2e.ts', env))))
      expectSuccess(result);
    for (const node of nodes) expect(node.output()).toContain('Session created by the Node');
  });
});
