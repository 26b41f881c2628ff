import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { dependencies } from '../package.json';

const MAY_IMPORT = {
  protocol: [],
  client: ['protocol'],
  jasmine: ['protocol', 'client'],
  server: ['protocol'],
  compat: ['protocol', 'server'],
  serve: ['protocol', 'server', 'compat', 'client'],
  protractor: ['protocol', 'client', 'jasmine', 'serve', 'server'],
  cli: ['protocol', 'serve', 'server'],
  'index.ts': ['protocol', 'client'],
};

const files = readdirSync(__dirname, { recursive: true }).filter((file) => /(?<!\.spec)\.ts$/.test(file));
const imports = files.flatMap((file) =>
  [...readFileSync(join(__dirname, file), 'utf8').matchAll(/(?:from |import |require\()'([^']+)'/g)].map(
    ([, target]) => ({ file, target }),
  ),
);

describe('imports', () => {
  it('run one way', () => {
    const wrong = imports.filter(({ file, target }) => {
      const [from, to] = [file, relative('.', join(dirname(file), target))].map((path) => path.split(sep)[0]);
      return (
        target.startsWith('.') && !target.endsWith('package.json') && from !== to && !MAY_IMPORT[from].includes(to)
      );
    });
    expect(wrong).toEqual([]);
  });

  it('use every dependency', () => {
    expect(Object.keys(dependencies).filter((name) => !imports.some(({ target }) => target === name))).toEqual([]);
  });
});
