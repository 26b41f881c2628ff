import { join } from 'node:path';
import { chromeOptions } from '../support/chrome';
import { tempFolder } from '../support/clean-up';
import { CLI, expectSuccess, start } from '../support/processes';
import { GRID_3, JAVA_FLAGS } from './jars';
import { twoMachines } from './namespaces';

const TOKEN = 'open-sesame';

const startOn = ({ prefix: [command, ...prefix] }, args, options?) => start(command, [...prefix, ...args], options);
const nodeOn = (machine, args, options?) => startOn(machine, [process.execPath, ...args], options);

/** A hub beside the test, and a node on the other machine. Their ports are free, because the namespaces are new. */
async function startGrid({ runner, browsers }) {
  const url = `http://${runner.address}:4444`;
  const grid = (machine, ...args) =>
    startOn(machine, ['java', ...JAVA_FLAGS, '-jar', GRID_3, '-host', machine.address, ...args]);
  await grid(runner, '-role', 'hub', '-port', '4444').waitFor(/hub is up and running/);
  const node = grid(browsers, '-role', 'node', '-port', '5555', '-hub', url, '-browser', 'browserName=chrome');
  await node.waitFor(/node is registered to the hub/);
  return `${url}/wd/hub`;
}

describe('across two network namespaces,', () => {
  for (const https of [false, true]) {
    it(`a Grid's browser signs in and reaches an intercepted host over ${https ? 'HTTPS' : 'plain HTTP'}`, async () => {
      const machines = twoMachines();
      const { runner } = machines;
      const [, target] = await nodeOn(runner, [join(__dirname, 'sign-in-backend.js')]).waitFor(/listening on (\S+)\n/);
      const args = chromeOptions.args.map((arg) =>
        arg.replace('runner.test 127.0.0.1', `runner.test ${runner.address}`),
      );
      const run = {
        config: {
          specs: ['other-machine.e2e.ts'],
          seleniumAddress: await startGrid(machines),
          params: { https },
        },
        capabilities: { 'goog:chromeOptions': { ...chromeOptions, args } },
        options: {
          https,
          target,
          host: runner.address,
          token: TOKEN,
          browserUrl: `${https ? 'https' : 'http'}://runner.test`,
          interceptHosts: ['stats.example.test'],
        },
      };
      const protractor = ['--require', 'tsx/cjs', 'node_modules/protractor/bin/protractor'];
      const env = { RUN: JSON.stringify(run) };
      expectSuccess(await nodeOn(runner, [...protractor, 'test/runners/protractor.conf.ts'], { env }).ended);
    });
  }

  it('the helpers need ca for an HTTPS server on the other one', async () => {
    const { runner, browsers } = twoMachines();
    const server = nodeOn(runner, [CLI, 'serve', '--https', '--host', '0.0.0.0', '--token', TOKEN]);
    const [, local, port] = await server.waitFor(/listening on (\S+:(\d+))\n/);
    const ca = join(tempFolder(), 'ca.pem');
    const header = `Authorization: Bearer ${TOKEN}`;
    await startOn(runner, ['curl', '-sk', '--noproxy', '*', '-H', header, '-o', ca, `${local}/__flowmock/ca.pem`])
      .ended;
    const script = (options) => `(async () => {
      const { connect, restService } = require('flowmock');
      const scope = await connect('https://${runner.address}:${port}', ${JSON.stringify(options)}).createScope();
      await scope.mock('/a', () => ({ body: 'trusted' }));
      return restService(scope.url).get('a');
    })().catch((error) => error.message).then(console.log)`;
    const outputOf = async (options) => (await nodeOn(browsers, ['-e', script(options)]).ended).output;
    expect(await outputOf({ token: TOKEN })).toMatch(/not trusted.*nothing was sent.*ca option/);
    expect(await outputOf({ token: TOKEN, ca })).toBe('trusted\n');
  });
});
