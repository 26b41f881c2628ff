import '../../protocol/node-version';
import { isObject } from '../../protocol/validate';
import { create, type PrismConfig, useApi, useVerboseLog } from '../prism';
import type { Grunt } from './grunt';

/** A task name built from missing arguments has the word `undefined` in their place. */
const given = (argument?: string): string | undefined => (argument && argument !== 'undefined' ? argument : undefined);

const optionsIn = (section: unknown): Record<string, unknown> =>
  isObject(section) && isObject(section.options) ? section.options : {};

/** The body of `prism[:target[:mode]]`. It creates prisms, and starts no server. */
function runPrismTask(target?: string, mode?: string, grunt: Grunt = require('grunt')): void {
  const config = grunt.config('prism');
  const root = optionsIn(config);
  const { options, ...targets } = isObject(config) ? config : {};
  const names = Object.keys(targets);
  const add = (own: object, name: unknown): boolean =>
    create({ ...root, ...own, name, ...(given(mode) && { mode }) } as PrismConfig);
  if (names.length === 0 && !options) return void grunt.log.error('No prism configuration found.');
  if (names.includes('default')) return void grunt.log.error("Cannot use reserved target name 'default'");
  if (root.useApi === true) useApi();
  if (grunt.option('verbose')) useVerboseLog();
  if (names.length === 0) add({}, root.name || 'default');
  for (const name of names) if (name === (given(target) || name)) add(optionsIn(targets[name]), name);
}

export = runPrismTask;
