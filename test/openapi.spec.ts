import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './support/clean-up';
import { expectSuccess, runSpecs } from './support/processes';

it('a browser spec passes, and fails once a field is renamed in the document', async () => {
  const folder = tempFolder();
  const openapi = join(folder, 'shop.yaml');
  const run = () => runSpecs(['openapi.e2e.ts'], { options: { openapi } });
  cpSync('fixtures/openapi', folder, { recursive: true });
  expectSuccess(await run());
  writeFileSync(
    openapi,
    readFileSync(openapi, 'utf8').replace('[id, name]', '[id, fullName]').replace('name: { type', 'fullName: { type'),
  );
  const [{ errorMsg, stackTrace }] = (await run()).failures['shows a contact'];
  expect(errorMsg).toMatch(
    /forbids this reply to GET \/api\/contacts\n {2}json\[0\]\.fullName is required, and is missing \(.*shop\.yaml:61\)/,
  );
  expect(stackTrace).toContain('openapi.e2e.ts:5');
});
