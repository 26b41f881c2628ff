import type * as Trust from '../client/trust';
import { checkOptions } from '../core/engine/check-options';
import { Listener } from '../core/ports/listener';
import { isLoopback } from '../protocol/hosts';
import type { RunningServer } from '../protocol/options';
import { InputError } from '../protocol/validate';
import { assemble } from './assemble';

/** Starts a server for options whose paths count from `folder`. */
export async function launch(given: unknown, folder: string): Promise<RunningServer> {
  const options = checkOptions(given, folder);
  const { host, port, token, https, browserUrl } = options;
  if (host && !isLoopback(host) && !token) {
    throw new InputError(`Listening on ${host} needs a token, or anyone who can reach the port could drive the server`);
  }
  if (https && browserUrl && new URL(browserUrl).protocol === 'http:') {
    throw new InputError('With https, browserUrl must start with https://');
  }
  const { reception, loading, close } = assemble(options, false);
  try {
    await loading;
    const { identity } = reception;
    const listener = await Listener.start(reception, { host, port, identity });
    reception.engine.scopes.root.access.port = listener;
    const { url } = listener;
    const forget =
      identity && (require('../client/trust') as typeof Trust).noteOwnServer(new URL(url), identity.trusted());
    return {
      url,
      close: () =>
        close()
          .then(() => listener.close())
          .then(forget),
    };
  } catch (error) {
    await close();
    throw error;
  }
}
