import '../protocol/node-version';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { answerBatch } from '../core/stages/batch';
import { answerFromMocks } from '../core/stages/mocks';
import { runDropIn } from './drop-in';
import { answerMockRoutes } from './mock-routes';

/**
 * Stands in for the mock-rest-request package.
 * @example app.use(require('flowmock/mock-rest-request')());
 */
function mockRestRequest(_options?: unknown): (req: IncomingMessage, res: ServerResponse, next?: () => void) => void {
  return (req, res, next) =>
    runDropIn(req, res, next, { routes: [answerMockRoutes], stages: [answerBatch, answerFromMocks] });
}

export = mockRestRequest;
