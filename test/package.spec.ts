// Installs the package as users do, and runs the README's first example from it.
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { chromeFlags } from './support/chrome';
import { tempFolder, writeFiles } from './support/clean-up';
import { examplesIn } from './support/examples';
import { expectSuccess, ROOT, runNode, start } from './support/processes';

const ENTRIES = {
  flowmock: 'connect',
  'flowmock/protractor': 'withFlowmock',
  'flowmock/jasmine': 'useFlowmock',
  'flowmock/server': 'startServer',
  'flowmock/prism': 'create',
  'flowmock/delay': 'delayRequest',
};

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
      expect((await runNode(['-e', script], { cwd })).output).toBe('function\n'.repeat(12));
    });

    it('keeps the server out of the client entry', async () => {
      const { output } = await runNode(['-p', "require('flowmock'); Object.keys(require.cache).join('\\n')"], { cwd });
      expect(output).toContain('client');
      expect(output).not.toMatch(/dist.(server|serve|protractor)|selenium/);
    });

    it('has a command', async () => {
      expect(await sh(cwd, 'npx', 'flowmock', '--help')).toContain('flowmock serve');
    });

    describe('beside Protractor', () => {
      beforeAll(() => {
        for (const name of ['protractor', '@types'])
          symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
        cpSync('fixtures/app', join(cwd, 'dist'), { recursive: true });
        writeFiles(cwd, examplesIn('README.md'));
      });

      it("runs the README's example", async () => {
        const protractor = join(ROOT, 'node_modules/protractor/bin/protractor');
        const args = ['--require', require.resolve('tsx/cjs'), protractor, 'protractor.conf.ts', ...chromeFlags];
        expectSuccess(await runNode(args, { cwd }));
      });

      it('has declarations that TypeScript 4.9 compiles', async () => {
        const imports = Object.entries(ENTRIES).map(([entry, name]) => `import { ${name} } from '${entry}';`);
        writeFiles(cwd, {
          'types.ts': `${imports.join('\n')}\n${readFileSync('test/support/typed-spec.txt', 'utf8')}`,
        });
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
