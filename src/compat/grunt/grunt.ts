import type { Logger } from '../delay/types';

/** What the tasks use of Grunt. */
export interface Grunt {
  config(path: string): unknown;
  option(name: string): unknown;
  log: Logger;
  verbose: Logger;
  registerTask(name: string, description: string, task: (...args: string[]) => void): void;
}
