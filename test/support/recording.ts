import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './clean-up';
import { serve, upstream } from './http';

export const filesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .sort()
      .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );

/** Runs `steps` as a spec of this name would run under a test runner. */
export async function asSpec(server, title, steps) {
  await server.ask('/__flowmock/checkpoints/spec', { json: { title } });
  try {
    return await steps(server);
  } finally {
    await server.ask('/__flowmock/checkpoints/spec/restore', { json: {} });
  }
}

/** Records `steps` against a backend, and gives a way to replay with no backend. A result of `answer` is sent as JSON. */
export async function recorded(answer, steps, { recordings = tempFolder(), ...options } = {}) {
  const real = await upstream((got, res, count) => {
    const json = answer({ ...got, json: /^[{[]/.test(got.body) ? JSON.parse(got.body) : undefined }, res, count);
    if (json !== undefined) res.setHeader('content-type', 'application/json').end(JSON.stringify(json));
  });
  const recorder = await serve({ ...options, target: real.url, recordings, mode: 'record' });
  const live = await steps(recorder, real);
  await recorder.close();
  real.close();
  return {
    live,
    real,
    recorder,
    recordings,
    text: () => JSON.stringify(filesIn(recordings)),
    replayer: () => serve({ ...options, recordings }),
  };
}

/** Steps that make these calls in turn, and give the answers. */
export const walk =
  (...calls) =>
  async ({ text }) => {
    const answers = [];
    for (const one of calls) answers.push(await text(...one));
    return answers;
  };
