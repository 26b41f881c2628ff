import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { serve } from '../../../test/support/http';
import { Contract } from './contract';

const FOLDER = 'node_modules/@readme/oas-examples';

it('every published example loads, and gives replies that it allows itself', async () => {
  const files = readdirSync(FOLDER, { recursive: true }).filter((name) =>
    /^(2\.0|3\.[01])\/(json|yaml)\/[^/]+\.(json|yaml)$/.test(name),
  );
  const refused = [];
  let count = 0;
  for (const name of files) {
    const openapi = join(FOLDER, name);
    const { backend, close } = await serve({ openapi, context: '/' });
    for (const operation of new Contract(openapi, () => {}).operations.filter(
      ({ responses }) => responses.length > 0,
    )) {
      count++;
      const match = String(operation)
        .replace(/[?#].*/, '')
        .replace(/\/\{[^/{]*\}(?=\/|$)/g, '/:any')
        .replace(/\{.*?\}/g, '1');
      await backend.mock(match, { example: true }).catch(({ message }) => refused.push(`${name}: ${message}`));
    }
    await close();
  }
  if (process.env.SHOW_COUNTS) console.log(`${files.length} documents, ${count - refused.length} of ${count} replies`);
  expect(count).toBeGreaterThan(500);
  // These ask for an endless value, for one that fits only one of two equal schemas, or for an interim status.
  const IMPOSSIBLE = /circular-request-bodies.*\/direct|must fit only one schema|status\/10\d has no response/s;
  expect(refused.filter((message) => !IMPOSSIBLE.test(message))).toEqual([]);
  expect(refused.length).toBeLessThan(15);
});
