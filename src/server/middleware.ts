import type { IncomingMessage, ServerResponse } from 'node:http';
import { checkOptions } from '../core/engine/check-options';
import { answerUpgrades } from '../core/ports/host-upgrades';
import type { ServerOptions } from '../protocol/options';
import { messageOf } from '../protocol/validate';
import { assemble } from './assemble';

export interface Middleware {
  (req: IncomingMessage, res: ServerResponse, next?: (error?: unknown) => void): void;
  /** Answers or ends all waiting requests, and frees the scopes' ports. */
  close(): Promise<void>;
}

/**
 * The mock server inside connect, Express, Vite or Grunt. What it does not answer goes on to the next middleware.
 * @example app.use(middleware({ target: 'http://localhost:8080', recordings: 'recordings', mode: 'mockrecord' }));
 */
export function middleware(options: ServerOptions = {}): Middleware {
  const { reception, loading, close } = assemble(checkOptions(options), true);
  // Nothing awaits a middleware, so a module that does not load is reported, and mended by its next edit.
  let waiting = loading
    ?.catch((error) => reception.engine.warn(messageOf(error)))
    .then(() => {
      waiting = undefined;
    });
  const handle = (req: IncomingMessage, res: ServerResponse, next?: () => void): void => {
    answerUpgrades(reception, req);
    if (waiting) void waiting.then(() => reception.handle(req, res, { next }));
    else reception.handle(req, res, { next });
  };
  return Object.assign(handle, { close });
}
