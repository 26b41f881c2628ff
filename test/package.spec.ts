// Installs the package as users do, and runs the README's first example from it.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { chromeFlags } from './support/chrome';
import { tempFolder, writeFiles } from './support/clean-up';
import { examplesIn } from './support/examples';
import { expectSuccess, ROOT, runNode, start } from './support/processes';

const ENTRIES = {
  flowmock: 'connect',
  'flowmock/protractor': 'withFlowmock',
  'flowmock/jasmine': 'useFlowmock',
  'flowmock/webdriverio': 'restService',
  'flowmock/server': 'startServer',
  'flowmock/prism': 'create',
  'flowmock/delay': 'delayRequest',
};

const ALL_ENTRIES = Object.keys(require('../package.json').typesVersions['*']).map(
  (name) => `flowmock/${name.replace('*', 'response-delay')}`,
);

/** The files that hold nothing but what users import. */
const PUBLIC =
  /\/(index|api|types|options|connect|helpers|matcher-types|use-flowmock|with-flowmock|start-server|middleware|node-version|mock-rest-request|utils|services\/.*|grunt\/(events|grunt|prism-task))\.d\.ts$/;

async function sh(cwd, command, ...args) {
  const { code, output } = await start(command, args, { cwd }).ended;
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${output}`);
  return output;
}

/** A repository with the files of the work tree, committed or not. */
async function repository() {
  const folder = tempFolder();
  const files = (await sh(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard')).trim().split('\n');
  for (const file of files.filter((one) => existsSync(one))) cpSync(file, join(folder, file));
  await sh(folder, 'git', 'init', '-q');
  await sh(folder, 'git', 'add', '.');
  await sh(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.test', 'commit', '-qm', 'Test');
  return folder;
}

const SOURCES = {
  async 'npm pack'() {
    const folder = await repository();
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    await sh(folder, 'npm', 'pack', '--silent');
    return join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.tgz')),
    );
  },
  'a git URL': async () => `git+file://${await repository()}`,
};

for (const [source, make] of Object.entries(SOURCES)) {
  describe(`installed from ${source}`, () => {
    let cwd;

    beforeAll(async () => {
      cwd = tempFolder({ 'package.json': '{ "private": true }' });
      await sh(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await make());
    });

    it('loads by require and by import, without Protractor', async () => {
      const script = `
        for (const [entry, name] of Object.entries(${JSON.stringify(ENTRIES)})) console.log(typeof require(entry)[name]);
        for (const [entry, name] of Object.entries(${JSON.stringify(ENTRIES)})) import(entry).then((all) => console.log(typeof all[name]));`;
      expect((await runNode(['-e', script], { cwd })).output).toBe('function\n'.repeat(14));
    });

    it('keeps the server out of the client entry', async () => {
      const { output } = await runNode(['-p', "require('flowmock'); Object.keys(require.cache).join('\\n')"], { cwd });
      expect(output).toContain('client');
      expect(output).not.toMatch(/dist.(core|server|runners)|selenium/);
    });

    it('has a command', async () => {
      expect(await sh(cwd, 'npx', 'flowmock', '--help')).toContain('flowmock serve');
    });

    describe('beside Protractor', () => {
      beforeAll(() => {
        const types = readdirSync('node_modules/@types').map((name) => `@types/${name}`);
        mkdirSync(join(cwd, 'node_modules/@types'), { recursive: true });
        for (const name of ['protractor', ...types].filter((one) => !existsSync(join(cwd, 'node_modules', one))))
          symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
        cpSync('fixtures/app', join(cwd, 'dist'), { recursive: true });
        const imports = Object.entries(ENTRIES).map(([entry, name]) => `import { ${name} } from '${entry}';`);
        const typed = `${imports.join('\n')}\n${readFileSync('test/support/typed-spec.txt', 'utf8')}`;
        const files = examplesIn('README.md');
        const strictly = files['protractor.conf.ts'].replace("{ app: 'dist' }", "{ app: 'dist', strict: true }");
        writeFiles(cwd, { ...files, 'protractor.conf.ts': strictly, 'types.ts': typed });
      });

      it("runs the README's example, strictly", async () => {
        const protractor = join(ROOT, 'node_modules/protractor/bin/protractor');
        const args = ['--require', require.resolve('tsx/cjs'), protractor, 'protractor.conf.ts', ...chromeFlags];
        expectSuccess(await runNode(args, { cwd }));
      });

      it('has declarations that TypeScript 3.8 compiles, and that reach nothing internal', async () => {
        const compiler = join(ROOT, 'node_modules/typescript-3.8/bin/tsc');
        const flags = [
          '--noEmit',
          '--strict',
          '--skipLibCheck',
          '--listFiles',
          '--target',
          'es2018',
          '--module',
          'commonjs',
        ];
        // TypeScript 3.8 has no directive that expects an error.
        const typed = readFileSync(join(cwd, 'types.ts'), 'utf8').replace(/\/\/ @ts-expect-error\n.*/g, '');
        writeFiles(cwd, {
          'old.ts': typed + ALL_ENTRIES.map((entry, index) => `import e${index} = require('${entry}');`).join('\n'),
        });
        const { code, output } = await runNode([compiler, ...flags, '--types', 'node-12,jasmine-3', 'old.ts'], { cwd });
        expect(code).withContext(output).toBe(0);
        const reached = [...output.matchAll(/^.*node_modules\/flowmock\/(.*)$/gm)];
        expect(reached.length).toBeGreaterThan(ALL_ENTRIES.length);
        expect(reached.map(([, file]) => file).filter((file) => !PUBLIC.test(file))).toEqual([]);
        expect(output).not.toMatch(/valibot|undici/);
      });

      it('has declarations that TypeScript 4.9 compiles', async () => {
        const compiler = join(ROOT, 'node_modules/typescript-4.9/bin/tsc');
        const flags = [
          '--noEmit',
          '--strict',
          '--target',
          'es2018',
          '--lib',
          'es2020',
          '--module',
          'commonjs',
          '--types',
          'node-16,jasmine-3',
        ];
        expect(await runNode([compiler, ...flags, 'types.ts'], { cwd })).toEqual({ code: 0, output: '' });
      });
    });
  });
}
