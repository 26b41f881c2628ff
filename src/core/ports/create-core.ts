import type { ServerOptions } from '../../protocol/options';
import { Engine } from '../engine/engine';
import { STAGES } from '../pipeline/stages';
import { Listener } from './listener';
import { Reception } from './reception';

/** An engine for checked options, and the way in to it. Its scopes get their ports from here. */
export function createCore(options: ServerOptions, mounted: boolean, stages = STAGES): Reception {
  const engine = new Engine(options, mounted, (scope) => Listener.start(reception, { scope, host: options.host }));
  const reception: Reception = new Reception(engine, stages);
  return reception;
}
