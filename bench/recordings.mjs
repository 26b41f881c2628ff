// Replay and proxying against connect-prism, and a large folder against a small one.
import { join } from 'node:path';
import { bare, flowmock, here, pathOf, printTable, ratio, scratch, start, startTimes, underLoad } from './harness.mjs';

const PATH = pathOf(500);

export async function recordings() {
  const backend = await start(bare(10_000), PATH);
  const prism = (mode) => (port) => [
    process.execPath,
    here('servers/prism.cjs'),
    port,
    mode,
    backend.port,
    join(scratch, 'prism'),
  ];
  const ours = (mode, count) =>
    flowmock('--target', backend.url, '--mode', mode, '--recordings', join(scratch, `recordings-${count}`));

  for (const [command, count] of [
    [prism('record'), 1000],
    [ours('record', 1000), 1000],
    [ours('record', 10_000), 10_000],
  ]) {
    const recorder = await start(command, PATH);
    for (let id = 0; id < count; id++) await (await fetch(recorder.url + pathOf(id))).text();
    await recorder.stop();
  }

  const commands = [ours('mock', 1000), prism('mock'), ours('mock', 10_000), ours('proxy', 1000), prism('proxy')];
  const entries = commands.map((command, index) => ({ command, spread: index === 2 ? 10_000 : 1000 }));
  const [replay, prismReplay, largeReplay, proxy, prismProxy] = (await underLoad(entries, PATH)).rates;
  await backend.stop();
  const [smallStart, largeStart] = await startTimes([ours('mock', 1000), ours('mock', 10_000)], PATH);

  printTable(
    ['requests/s', 'flowmock', 'connect-prism', 'flowmock is'],
    [
      ['replay', replay, prismReplay, ratio(replay, prismReplay, 'prism', '≥', 2)],
      ['proxy', proxy, prismProxy, ratio(proxy, prismProxy, 'prism', '≥', 2)],
    ],
  );
  printTable(
    ['', '1,000 recordings', '10,000 recordings', 'the larger is'],
    [
      ['start to first answer, ms', smallStart, largeStart, ratio(largeStart, smallStart, 'the smaller', '≤', 10)],
      ['replay, requests/s', replay, largeReplay, ratio(largeReplay, replay, 'the smaller', '≥', 0.9)],
    ],
  );
}
