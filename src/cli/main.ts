#!/usr/bin/env node
import '../protocol/node-version';
import { messageOf } from '../protocol/validate';
import { runCommand } from './commands';

runCommand(process.argv.slice(2)).catch((error) => {
  console.error(`flowmock: ${messageOf(error)}`);
  // For check, 1 means that it has found something.
  process.exit(process.argv.includes('check') ? 2 : 1);
});
