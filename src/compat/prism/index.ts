// Stands in for the connect-prism package.
import '../../protocol/node-version';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { answerBatch } from '../../core/stages/batch';
import { sendControl } from '../../core/stages/control';
import { answerFromMocks } from '../../core/stages/mocks';
import { answerByMode } from '../../core/stages/mode';
import type { Stage } from '../../core/stages/stage';
import { runDropIn, sharedEngine } from '../drop-in';
import { answerPrismApi, isPrismRoute, plainAnswer } from './api';
import { createPrism, managerOf } from './manager';
import { delayByPrism } from './prism-upstream';
import type { PrismConfig, PrismManager } from './types';

export type { PrismConfig, PrismEntry } from './types';

let apiRoute: Stage = (exchange) =>
  isPrismRoute(exchange.route) && sendControl(exchange, plainAnswer(404, 'The prism API is off. Call useApi() first.'));

export const manager: PrismManager = managerOf(sharedEngine());

/**
 * Adds a prism. Logs the reason and gives false if the config is not valid.
 * @example prism.create({ name: 'api', mode: 'mockrecord', context: '/api', host: 'localhost', port: 8090 });
 */
export function create(config: PrismConfig): boolean {
  return createPrism(sharedEngine(), config);
}

let hasWarned = false;

const warnOfNoPrism: Stage = (_exchange, engine) => {
  if (hasWarned || manager.prisms().length > 0) return false;
  hasWarned = true;
  engine.warn(
    "The prism middleware has no prism, so all requests pass it by. Call create(), or in Grunt run the prism task after grunt.loadNpmTasks('flowmock')",
  );
  return false;
};

export function middleware(req: IncomingMessage, res: ServerResponse, next?: () => void): void {
  runDropIn(req, res, next, {
    routes: [apiRoute],
    stages: [answerBatch, answerFromMocks, warnOfNoPrism, delayByPrism, answerByMode],
  });
}

/** Turns on the routes under `/_prism`. */
export function useApi(): void {
  apiRoute = answerPrismApi;
}

/** Prints a line for each request. */
export function useVerboseLog(on = true): void {
  sharedEngine().options.log = on;
}

// For `import prism from`, which worked with the old package.
export default { manager, create, middleware, useApi, useVerboseLog };
