import type { ServerOptions } from '../../protocol/options';
import { Engine } from '../engine/engine';
import { STAGES } from '../pipeline/stages';
import type * as Identities from './identity';
import { Listener } from './listener';
import { Reception } from './reception';

const identityFor = (options: ServerOptions): Identities.Identity =>
  (require('./identity') as typeof Identities).identityFor(options);

/** An engine for checked options, and the way in to it. Its scopes get their ports from here. */
export function createCore(options: ServerOptions, mounted: boolean, stages = STAGES): Reception {
  const identity = options.https ? identityFor(options) : undefined;
  const engine = new Engine(options, mounted, (scope) =>
    Listener.start(reception, {
      scope,
      host: options.host,
      // A scope is called by the scheme of the server around a middleware, and that may be either.
      identity: identity ?? (mounted ? identityFor(options) : undefined),
    }),
  );
  const reception: Reception = new Reception(engine, stages, identity);
  return reception;
}
