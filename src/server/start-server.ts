import type { RunningServer, ServerOptions } from '../protocol/options';
import { launch } from './launch';

/**
 * Starts the mock server.
 * @example const { url, close } = await startServer({ app: 'dist', target: 'http://localhost:8080' });
 */
export function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  return launch(options, '.');
}
