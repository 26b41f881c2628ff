import type { SpecOptions } from '../../client/api';
import type { Pem, ServerOptions } from '../../protocol/options';

/** Paths count from the folder of the runner's config. */
export interface FlowmockOptions extends Omit<ServerOptions, 'app'>, SpecOptions {
  /** A folder to serve, or the URL of the app's dev server. `true` takes that from `baseUrl`, whoever sets it. */
  app?: string | true;
  /** The URL of a server that already runs. Each shard then gets a scope on it. */
  server?: string;
  /** The authority or the certificate of an HTTPS `server`. One on loopback needs none. */
  ca?: Pem;
  /** Milliseconds that assertions and waits keep asking. Default 5000. */
  timeout?: number;
}
