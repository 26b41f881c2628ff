import { isLoopback } from '../protocol/hosts';
import { InputError } from '../protocol/validate';
import { checkOptions } from '../server/check-options';
import { Listener } from '../server/net/listener';
import type { ServerOptions } from '../server/options';
import { assemble } from './assemble';

export interface RunningServer {
  url: string;
  /** Answers or ends all waiting requests, and frees the ports. */
  close(): Promise<void>;
}

/** `startServer` for options whose paths count from another folder than the working directory. */
export async function launch(given: unknown, folder: string): Promise<RunningServer> {
  const options = checkOptions(given, folder);
  const { host, port, token } = options;
  if (host && !isLoopback(host) && !token) {
    throw new InputError(`Listening on ${host} needs a token, or anyone who can reach the port could drive the server`);
  }
  const { engine, loading, close } = assemble(options, false);
  try {
    await loading;
    const listener = await Listener.start(engine, { host, port });
    engine.scopes.root.listener = listener;
    return { url: listener.url, close: () => close().then(() => listener.close()) };
  } catch (error) {
    await close();
    throw error;
  }
}

/**
 * Starts the mock server.
 * @example const { url, close } = await startServer({ app: 'dist', target: 'http://localhost:8080' });
 */
export function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  return launch(options, '.');
}
