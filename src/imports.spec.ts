import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { dependencies } from '../package.json';

/** From the top down. A folder may import only from the lines below its own. */
const FLOORS = [
  ['cli', 'runners', 'index.ts'],
  ['server'],
  ['compat'],
  ['core/ports'],
  ['core/pipeline'],
  ['core/stages'],
  ['core/control'],
  ['core/explain'],
  ['core/exchange'],
  ['core/engine'],
  ['core/upstream'],
  ['core/state'],
  ['core/recordings', 'core/contract', 'core/match'],
  ['core/http'],
  ['client'],
  ['protocol'],
];

const roomOf = (file) => FLOORS.flat().find((room) => file === room || file.startsWith(`${room}/`));
const depthOf = (file) => FLOORS.findIndex((rooms) => rooms.includes(roomOf(file)));
const sourceOf = (file) => readFileSync(`${__dirname}/${file}`, 'utf8');

const files = readdirSync(__dirname, { recursive: true })
  .map((file) => file.replaceAll(sep, '/'))
  .filter((file) => /(?<!\.spec)\.ts$/.test(file));
const targetsOf = (file) =>
  [...sourceOf(file).matchAll(/(?:from |import |import\(|require\()'([^']+)'/g)].map(([, target]) => target);
const importsOf = (file) =>
  targetsOf(file)
    .filter((target) => target.startsWith('.') && !target.endsWith('.json'))
    .map((target) => posix.join(posix.dirname(file), target))
    .map((path) => (existsSync(`${__dirname}/${path}.ts`) ? `${path}.ts` : `${path}/index.ts`));
const graph = new Map(files.map((file) => [file, importsOf(file)]));
const arrows = [...graph].flatMap(([from, targets]) => targets.map((to) => ({ from, to })));

describe('imports', () => {
  it('find every file on a floor', () => {
    expect([...files, ...arrows.map(({ to }) => to)].filter((file) => !roomOf(file) || !graph.has(file))).toEqual([]);
  });

  it('go down the floors, type imports too', () => {
    expect(arrows.filter(({ from, to }) => roomOf(from) !== roomOf(to) && depthOf(to) <= depthOf(from))).toEqual([]);
  });

  it('keep the client out of the core and the drop-ins', () => {
    expect(arrows.filter(({ from, to }) => /^(core|compat)\//.test(from) && to.startsWith('client/'))).toEqual([]);
  });

  it('form no circle', () => {
    const circles = [];
    const done = new Set();
    const visit = (file, way) => {
      if (way.includes(file)) circles.push([...way.slice(way.indexOf(file)), file].join(' -> '));
      else if (!done.has(file)) for (const next of graph.get(file)) visit(next, [...way, file]);
      done.add(file);
    };
    for (const file of files) visit(file, []);
    expect(circles).toEqual([]);
  });

  it('use every dependency', () => {
    const used = files.flatMap(targetsOf);
    expect(Object.keys(dependencies).filter((name) => !used.includes(name))).toEqual([]);
  });
});
