import type { SpecOptions } from '../jasmine/use-flowmock';
import type { ServerOptions } from '../server/options';

/** Paths count from the folder of the Protractor config. */
export interface FlowmockOptions extends ServerOptions, SpecOptions {
  /** The URL of a server that already runs. Each shard then gets a scope on it. */
  server?: string;
  /** Milliseconds that assertions and waits keep asking. Default 5000. */
  timeout?: number;
}
