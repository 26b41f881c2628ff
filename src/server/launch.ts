import { checkOptions } from '../core/engine/check-options';
import { Listener } from '../core/ports/listener';
import { isLoopback } from '../protocol/hosts';
import type { RunningServer } from '../protocol/options';
import { InputError } from '../protocol/validate';
import { assemble } from './assemble';

/** Starts a server for options whose paths count from `folder`. */
export async function launch(given: unknown, folder: string): Promise<RunningServer> {
  const options = checkOptions(given, folder);
  const { host, port, token } = options;
  if (host && !isLoopback(host) && !token) {
    throw new InputError(`Listening on ${host} needs a token, or anyone who can reach the port could drive the server`);
  }
  const { reception, loading, close } = assemble(options, false);
  try {
    await loading;
    const listener = await Listener.start(reception, { host, port });
    reception.engine.scopes.root.access.port = listener;
    return { url: listener.url, close: () => close().then(() => listener.close()) };
  } catch (error) {
    await close();
    throw error;
  }
}
