// flowmock, bare node:http and the peers, all serving the same mocks.
import { join } from 'node:path';
import {
  bare,
  bodyOf,
  flowmock,
  here,
  median,
  mocksFile,
  pathOf,
  printTable,
  ratio,
  scratch,
  startTimes,
  underLoad,
  writeJson,
} from './harness.mjs';

const ids = (count) => Array.from({ length: count }, (_, id) => id);

const SERVERS = {
  'bare node:http': bare,
  flowmock: (count) => flowmock('--mocks', mocksFile(count)),
  WireMock(count) {
    const headers = { 'Content-Type': 'application/json' };
    const mappings = ids(count).map((id) => ({
      request: { method: 'GET', url: pathOf(id) },
      response: { headers, body: JSON.stringify(bodyOf(id)) },
    }));
    writeJson(`wiremock-${count}/mappings/all.json`, { mappings });
    const jar = here('node_modules/wiremock/build/wiremock-standalone-3.13.2.jar');
    return (port) => [
      'java',
      '-jar',
      jar,
      '--port',
      port,
      '--bind-address',
      '127.0.0.1',
      '--root-dir',
      join(scratch, `wiremock-${count}`),
    ];
  },
  'ng-apimock'(count) {
    for (const id of ids(count)) {
      const mock = {
        name: `mock${id}`,
        request: { method: 'GET', url: `^${pathOf(id)}$` },
        responses: { ok: { default: true, data: bodyOf(id) } },
      };
      writeJson(`apimock-${count}/${id}.mock.json`, mock);
    }
    return (port) => [process.execPath, here('servers/ng-apimock.cjs'), port, join(scratch, `apimock-${count}`)];
  },
  mockttp(count) {
    const file = mocksFile(count);
    return (port) => [process.execPath, here('servers/mockttp.cjs'), port, file];
  },
};

function load(count, names) {
  const entries = names.map((name) => ({ command: SERVERS[name](count), warmUp: name === 'WireMock' ? 15 : 3 }));
  return underLoad(entries, pathOf(count / 2));
}

export async function many() {
  const entries = [bare(10_000), SERVERS.flowmock(10_000)].map((command) => ({ command }));
  const { rates, memory, ratios } = await underLoad(entries, pathOf(5000), 21);
  const row = (title, values, field, sign, target) => {
    const all = ratios(field).toSorted((a, b) => a - b);
    return [
      title,
      ...values,
      ratio(median(all), 1, 'bare', sign, target),
      `${all[0].toFixed(2)} to ${all.at(-1).toFixed(2)}`,
    ];
  };
  printTable(
    ['10,000 mocks', 'bare node:http', 'flowmock', 'flowmock is', 'over the runs'],
    [row('requests/s', rates, 'rate', '≥', 0.85), row('memory after the load, MB', memory, 'memory', '≤', 2.2)],
  );
}

export async function mocks() {
  const names = Object.keys(SERVERS);
  const [few, more] = [await load(10, names), await load(1000, names)];
  const starts = await startTimes(
    names.map((name) => SERVERS[name](10)),
    pathOf(5),
  );
  const row = (title, values, sign, target) => [
    title,
    ...names.map((_, index) => values[index] ?? ''),
    ratio(values[1], values[0], 'bare', sign, target),
  ];
  const first = row('requests/s, 10 mocks', few.rates, '≥', 0.7);
  first.push(`${first.pop()}; ${ratio(few.rates[1], Math.max(...few.rates.slice(2)), 'the best peer', '≥', 3)}`);
  printTable(
    ['', ...names, 'flowmock is'],
    [
      first,
      row('requests/s, 1,000 mocks', more.rates, '≥', 0.7),
      row('start to first answer, ms', starts, '≤', 2),
      row('memory after the load, MB', few.memory, '≤', 2.5),
    ],
  );
}
