// Records apps that others wrote against their own backends, and replays them with those stopped.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/clean-up';
import { call } from '../support/http';
import { runSpecs } from '../support/processes';
import { filesIn } from '../support/recording';
import { USER } from './backends/backend';
import { startNodeRed } from './backends/node-red';
import { startSyncthing } from './backends/syncthing';
import { startTiddlyWiki } from './backends/tiddlywiki';

const REPLAYS = Number(process.env.REPLAYS ?? 1);
const TIME_FOR_ONE_RUN = 150_000;

/** `held` is how many credentials the browser has in the end, so that a search for none cannot pass. */
const APPS = [
  {
    name: 'node-red',
    start: startNodeRed,
    held: 1,
    // The editor makes up a new node's id. What it has said on its socket by the end of a spec depends on timing.
    options: { ignoreJsonFields: ['flows.id'], strict: { ignore: ['GET /comms'] } },
  },
  { name: 'syncthing', start: startSyncthing, held: 2 },
  { name: 'tiddlywiki', start: startTiddlyWiki, held: 0 },
];

async function run(name, params, options) {
  const { code, output } = await runSpecs([join(__dirname, 'e2e', `${name}.e2e.ts`)], {
    config: { SELENIUM_PROMISE_MANAGER: false, params },
    options: { app: null, context: '/', strict: true, ...options },
  });
  const ran = Number(/^(\d+) specs?, 0 failures/m.exec(output)?.[1]);
  if (code !== 0 || ran !== params.runs || output.includes('flowmock:')) throw new Error(output);
}

async function recordAndReplay({ name, start, held, options }) {
  const real = await start();
  const recordings = tempFolder();
  const params = { user: USER, heldFile: join(tempFolder(), 'held.json') };
  const recording = { ...options, recordings, target: real.url, mode: 'record' };
  await run(name, { ...params, runs: 1, password: real.password }, recording);
  await real.stop();
  await expectAsync(call(real.url)).toBeRejected();

  const inBrowser = JSON.parse(readFileSync(params.heldFile, 'utf8'));
  const secrets = [...real.secrets, ...inBrowser, btoa(`${USER}:${real.password}`)];
  const leaks = Object.entries(filesIn(recordings)).filter(([, text]) => secrets.some((one) => text.includes(one)));
  expect({ held: inBrowser.length, leaks: leaks.map(([file]) => file) }).toEqual({ held, leaks: [] });

  await run(name, { ...params, runs: REPLAYS, password: 'not-the-real-one' }, { ...options, recordings });
}

describe('a real app replays without its backend or its credentials:', () => {
  for (const app of APPS) it(app.name, () => recordAndReplay(app), (1 + REPLAYS) * TIME_FOR_ONE_RUN);
});
