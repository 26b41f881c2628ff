// Memory must not grow with the size of a proxied body, or with the number of requests.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { flowmock, mocksFile, pathOf, printTable, start, wrk } from './harness.mjs';

const MEGABYTE = Buffer.alloc(1024 * 1024);
const megabytes = (count) => Readable.from(Array.from({ length: count }, () => MEGABYTE));

async function sizeOf(stream) {
  let size = 0;
  for await (const chunk of stream) size += chunk.length;
  return size;
}

async function transfer(url, method, count) {
  const sent = request(`${url}/api/${count}`, { method });
  if (method === 'PUT') megabytes(count).pipe(sent);
  else sent.end();
  const [response] = await once(sent, 'response');
  const size = method === 'PUT' ? Number(await text(response)) : await sizeOf(response);
  if (size !== count * MEGABYTE.length) throw new Error(`${method} of ${count} MB moved ${size} bytes`);
}

export async function memory() {
  const backend = createServer(async (req, res) => {
    if (req.method === 'PUT') res.end(String(await sizeOf(req)));
    else megabytes(Number(req.url.split('/')[2])).pipe(res);
  });
  await once(backend.listen(0, '127.0.0.1'), 'listening');
  const rows = [];
  for (const [name, method] of [
    ['download', 'GET'],
    ['upload', 'PUT'],
  ]) {
    const proxy = await start(flowmock('--target', `http://127.0.0.1:${backend.address().port}`), '/api/0');
    await transfer(proxy.url, method, 256);
    const early = proxy.peakMemory();
    await transfer(proxy.url, method, 1024);
    rows.push([`proxied ${name}: 256 MB, then 1 GB`, early, proxy.peakMemory()]);
    await proxy.stop();
  }
  backend.close();

  const server = await start(flowmock('--mocks', mocksFile(10)), pathOf(0));
  const peaks = [];
  let sent = 0;
  for (const goal of [250_000, 1_250_000]) {
    for (let run = 0; sent < goal && run < 300; run++) sent += (await wrk(server.url + pathOf(0), 1)).count;
    peaks.push(server.peakMemory());
  }
  await server.stop();
  printTable(
    ['peak memory, MB', 'after the first', 'after the second'],
    [...rows, ['250,000 requests, then a million', ...peaks]],
  );
}
