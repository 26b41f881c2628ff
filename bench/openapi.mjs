// How the start grows with an OpenAPI document, and what one costs a mock.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dump } from 'js-yaml';
import { flowmock, mocksFile, pathOf, printTable, ratio, scratch, startTimes, underLoad } from './harness.mjs';

function documentOf(megabytes, ending) {
  const document = { openapi: '3.0.3', paths: {}, components: { schemas: {} } };
  const answering = (schema) => ({
    get: { responses: { 200: { description: 'Found', content: { 'application/json': { schema } } } } },
  });
  document.paths['/api/items/{id}/detail'] = answering({ type: 'object' });
  for (let number = 0; number < megabytes * 1000; number++) {
    const fields = Array.from({ length: 12 }, (_, field) => [
      `field${field}`,
      { type: 'string', description: `Field ${field} of thing ${number}` },
    ]);
    const next = { $ref: `#/components/schemas/Thing${number >> 1}` };
    document.components.schemas[`Thing${number}`] = {
      type: 'object',
      properties: { ...Object.fromEntries(fields), next },
    };
    document.paths[`/api/things${number}/{id}`] = answering({ $ref: `#/components/schemas/Thing${number}` });
  }
  const file = join(scratch, `api-${megabytes}.${ending}`);
  writeFileSync(file, ending === 'json' ? JSON.stringify(document) : dump(document, { flowLevel: 5 }));
  return file;
}

export async function openapi() {
  const serving = (...flags) => flowmock('--mocks', mocksFile(10), ...flags);
  const rows = [];
  for (const ending of ['json', 'yaml']) {
    const commands = [serving(), ...[1, 10].map((size) => serving('--openapi', documentOf(size, ending)))];
    const [none, small, large] = await startTimes(commands, pathOf(0), 3);
    rows.push([
      `start with ${ending.toUpperCase()}, ms`,
      none,
      small,
      large,
      ratio(large - none, small - none, 'the time for 1 MB', '≤', 10),
    ]);
  }
  const commands = [serving(), ...[1, 10].map((size) => serving('--openapi', documentOf(size, 'json')))];
  const { rates } = await underLoad(
    commands.map((command) => ({ command })),
    pathOf(0),
  );
  printTable(['', 'no document', '1 MB', '10 MB', '10 MB adds'], [...rows, ['requests/s', ...rates, '']]);
}
