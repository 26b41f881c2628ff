// What it costs the traffic that an assertion waits, and what flowmock costs a whole suite.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { connect } from '../dist/index.js';
import { requireBrowser } from '../scripts/browser.mjs';
import { flowmock, here, median, mocksFile, pathOf, printTable, ratio, start } from './harness.mjs';

const node = (args, env) => promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } });

/** The medians of two probes that take turns, after a round of warm-up. */
async function inTurns(rounds, ...probes) {
  const times = probes.map(() => []);
  for (let round = 0; round <= rounds; round++)
    for (const [index, probe] of probes.entries()) times[index].push(await probe());
  return times.map((all) => median(all.slice(1)));
}

async function trafficRows() {
  const server = await start(flowmock('--mocks', mocksFile(10)), pathOf(0));
  const backend = connect(server.url, { timeout: 120_000 });
  await backend.mock('POST /views', { status: 204 });
  const send = async (count, wait) => {
    await backend.clearRequests();
    const [{ stdout }] = await Promise.all([node([here('sender.cjs'), `${server.url}/views`, count]), wait?.(count)]);
    return Number(stdout);
  };
  const cases = [
    ['`requests()`', 2000, (count) => backend.requests('POST /views').until((all) => all.length === count)],
    [
      '`requestCount()` with a JSON match',
      5000,
      (count) => backend.requestCount({ url: '/views', json: { kind: 'view' } }).until(count),
    ],
  ];
  const rows = [];
  for (const [name, count, wait] of cases) {
    const [alone, waited] = await inTurns(
      9,
      () => send(count),
      () => send(count, wait),
    );
    rows.push([
      `${count.toLocaleString('en')} requests, while ${name} waits`,
      waited,
      alone,
      ratio(waited, alone, 'that', '≤', 1.5),
    ]);
  }
  await server.stop();
  return rows;
}

async function suiteRow() {
  requireBrowser();
  const floor = await start((port) => [process.execPath, here('servers/bare-app.cjs'), port], '/');
  const suite = async (env) => {
    const began = performance.now();
    await node(
      ['--require', 'tsx/cjs', here('../node_modules/protractor/bin/protractor'), here('suite/protractor.conf.cjs')],
      env,
    );
    return performance.now() - began;
  };
  const [plain, mocked] = await inTurns(5, () => suite({ BARE_URL: floor.url }), suite);
  await floor.stop();
  return ['40 short specs under `withFlowmock`', mocked, plain, ratio(mocked, plain, 'that', '≤', 1.05)];
}

export async function waiting() {
  printTable(['', 'ms', 'ms without', 'flowmock is'], [...(await trafficRows()), await suiteRow()]);
}
