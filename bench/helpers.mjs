// What a suite feels: a helper call, and the time until a waiting assertion passes.
import { setTimeout } from 'node:timers/promises';
import { Agent } from 'undici';
import { connect } from '../dist/index.js';
import { bare, flowmock, median, mocksFile, pathOf, printTable, ratio, start } from './harness.mjs';

const ROUNDS = 6000;

async function timed(work) {
  const began = performance.now();
  await work();
  return (performance.now() - began) * 1000;
}

/** Microseconds for each probe. They take turns, and the first half of the rounds is warm-up. */
async function medians(probes, rounds) {
  const times = probes.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, probe] of probes.entries()) times[index].push(await probe(round));
  return times.map((all) => median(all.slice(rounds / 2)));
}

export async function helpers() {
  const [floor, server] = [
    await start(bare(10), pathOf(0)),
    await start(flowmock('--mocks', mocksFile(10)), pathOf(0)),
  ];
  const agent = new Agent();
  const fetchFrom = async ({ url }, path) => (await agent.request({ origin: url, path, method: 'GET' })).body.text();
  const backend = connect(server.url);
  const roundTrip = () => timed(() => fetchFrom(floor, pathOf(0)));

  const calls = {
    mock: (round) => backend.mock(`GET /api/${round}`, { json: { round } }),
    requestCount: () => backend.requestCount('/api/*'),
    lastRequest: () => backend.lastRequest(pathOf(0)),
  };
  const [trip, ...callTimes] = await medians(
    [roundTrip, ...Object.values(calls).map((call) => (round) => timed(() => call(round)))],
    ROUNDS,
  );

  // Both are timed after the same pause, in which the assertion starts to wait and the machine goes idle.
  const wake = async (round) => {
    const path = `${pathOf(1)}?round=${round}`;
    const passed = backend
      .lastRequest()
      .map((request) => request.url)
      .until(path);
    await setTimeout(2);
    let answered;
    const time = await timed(() => {
      answered = fetchFrom(server, path);
      return passed;
    });
    await answered;
    return time;
  };
  const [idleTrip, wakeTime] = await medians([() => setTimeout(2).then(roundTrip), wake], ROUNDS / 2);

  printTable(
    ['', 'µs', 'bare undici round trip, µs', 'flowmock is'],
    [
      ...Object.keys(calls).map((name, index) => [
        `\`${name}()\``,
        callTimes[index],
        trip,
        ratio(callTimes[index], trip, 'that', '≤', 2),
      ]),
      [
        'from sending a request to its assertion passing',
        wakeTime,
        idleTrip,
        ratio(wakeTime, idleTrip, 'that', '≤', 3),
      ],
    ],
  );
  await Promise.all([floor.stop(), server.stop(), agent.close()]);
}
