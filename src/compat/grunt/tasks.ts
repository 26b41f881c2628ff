import { defaultRule, registerRule, setLogger } from '../delay';
import type { DelayRule } from '../delay/types';
import type { Grunt } from './grunt';

import runPrismTask = require('./prism-task');

function configureDelayRules(grunt: Grunt): void {
  // grunt-connect-delay's README names the first block, and its code reads the second.
  const blocks = ['configureDelay.options', 'configureDelayRules.options'].map((path) => grunt.config(path));
  const { rulesProvider = 'connect.delay', useDefaultRule = true } = Object.assign({}, ...blocks);
  const rules = [useDefaultRule ? defaultRule : [], grunt.config(rulesProvider) ?? []].flat() as DelayRule[];
  setLogger(grunt.verbose);
  for (const rule of rules) {
    const description = registerRule(rule);
    if (description) grunt.log.ok(`Delay rule created for: [${description}].`);
    else grunt.log.error(`Incorrect delay rule given: ${JSON.stringify(rule)}`);
  }
}

export function registerTasks(grunt: Grunt): void {
  grunt.registerTask('prism', 'Creates the prisms in the config', (target, mode) => runPrismTask(target, mode, grunt));
  grunt.registerTask('configureDelayRules', 'Registers the delay rules in the config', () =>
    configureDelayRules(grunt),
  );
}
