import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';

const RUN_SECONDS = 5;

const children = new Set();

export const here = (path) => join(import.meta.dirname, path);
export const scratch = mkdtempSync(join(tmpdir(), 'flowmock-bench-'));

process.on('SIGINT', () => process.exit(130));
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const pathOf = (number) => `/api/items/${number}/detail`;

/** About 1 kB as JSON. */
export const bodyOf = (id) => ({
  id,
  rows: Array.from({ length: 22 }, (_, row) => ({ row, name: `Item number ${row}`, ok: true })),
});

export function writeJson(name, value) {
  const file = join(scratch, name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify(value));
  return file;
}

export function mocksFile(count) {
  const mockOf = (_, id) => ({ request: { method: 'GET', url: pathOf(id) }, response: { json: bodyOf(id) } });
  return writeJson(`mocks-${count}.json`, Array.from({ length: count }, mockOf));
}

export const bare = (count) => {
  const file = mocksFile(count);
  return (port) => [process.execPath, here('servers/bare.cjs'), port, file];
};

export const flowmock =
  (...flags) =>
  (port) => [process.execPath, here('../dist/cli/main.js'), 'serve', '--port', port, ...flags];

const answers = (url) =>
  new Promise((resolve) => {
    get(url, { agent: false }, (response) => resolve(response.resume().statusCode === 200)).on('error', () =>
      resolve(false),
    );
  });

/** Starts a server, and times it from the spawn to the first 200 for `path`. */
export async function start(commandFor, path) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const [command, ...args] = commandFor(String(port));
  const url = `http://127.0.0.1:${port}`;
  const began = performance.now();
  const child = spawn(command, args, { stdio: 'ignore' });
  const exited = once(child, 'exit');
  children.add(child);
  while (!(await answers(url + path))) {
    if (child.exitCode !== null || performance.now() - began > 120_000)
      throw new Error(`No answer from ${args.join(' ')}`);
    await setTimeout(2);
  }
  const status = (field) =>
    Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;
  return {
    ...{ url, port: String(port), startTime: performance.now() - began },
    memory: () => status('VmRSS'),
    peakMemory: () => status('VmHWM'),
    stop: () => child.kill('SIGKILL') && exited,
  };
}

/** The median start of each command, taken in turns so that all see the same machine. */
export async function startTimes(commands, path, rounds = 7) {
  const times = commands.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, command] of commands.entries()) {
      const server = await start(command, path);
      times[index].push(server.startTime);
      await server.stop();
    }
  }
  return times.map(median);
}

/** With `spread`, the requests go round that many paths instead of to the URL's own. */
export async function wrk(url, seconds, spread) {
  const script = spread ? ['-s', here('spread.lua'), url, '--', String(spread)] : [url];
  const { stdout } = await promisify(execFile)('wrk', ['-t1', '-c16', `-d${seconds}s`, ...script]);
  if (/Non-2xx/.test(stdout)) throw new Error(`${url} gave errors under load:\n${stdout}`);
  return {
    rate: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]),
    count: Number(/(\d+) requests in/.exec(stdout)[1]),
  };
}

/**
 * Requests a second and memory for each `{ command, warmUp?, spread? }`: the median of some runs. Each run has new
 * processes, since two of the same program can differ by a tenth. They take turns by the second, to share any noise.
 */
export async function underLoad(entries, path, rounds = 3) {
  const runs = entries.map(() => []);
  for (let run = 0; run < rounds; run++) {
    const servers = [];
    for (const { command, warmUp = 3, spread } of entries) {
      const server = { ...(await start(command, path)), spread, rate: 0 };
      await wrk(server.url + path, warmUp, spread);
      servers.push(server);
    }
    for (let second = 0; second < RUN_SECONDS; second++) {
      for (const server of servers) server.rate += (await wrk(server.url + path, 1, server.spread)).rate / RUN_SECONDS;
    }
    for (const [index, { rate, memory, stop }] of servers.entries()) {
      runs[index].push({ rate, memory: memory() });
      await stop();
    }
  }
  const medians = (field) => runs.map((all) => median(all.map((one) => one[field])));
  /** The second entry's figure over the first's, for each run. */
  const ratios = (field) => runs[1]?.map((one, run) => one[field] / runs[0][run][field]);
  return { rates: medians('rate'), memory: medians('memory'), ratios };
}

export function printTable(header, rows) {
  const cell = (value) => (typeof value === 'number' ? Math.round(value).toLocaleString('en') : value);
  for (const row of [header, header.map(() => '---'), ...rows]) console.log(`| ${row.map(cell).join(' | ')} |`);
  console.log();
}

/** `0.85 × bare (target ≥ 0.7)`, marked if the target is missed. */
export function ratio(value, reference, name, sign, target) {
  const times = value / reference;
  const holds = sign === '≥' ? times >= target : times <= target;
  return `${times.toFixed(2)} × ${name} (target ${sign} ${target}${holds ? '' : ', MISSED'})`;
}
