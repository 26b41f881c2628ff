import type * as LegacyRoutes from '../compat/legacy-routes';
import { Engine } from '../core/engine/engine';
import type { ServerOptions } from '../protocol/options';
import type * as Defaults from './default-mocks';

interface Assembly {
  engine: Engine;
  /** Set while a module of default mocks is still loading. */
  loading?: Promise<void>;
  close(): Promise<void>;
}

/** An engine with the parts that its checked options ask for. Each part is loaded only then. */
export function assemble(options: ServerOptions, mounted: boolean): Assembly {
  const engine = new Engine(options, mounted);
  if (options.legacyRoutes) (require('../compat/legacy-routes') as typeof LegacyRoutes).addLegacyRoutes(engine);
  const defaults = options.mocks
    ? new (require('./default-mocks') as typeof Defaults).DefaultMocks(engine, options.mocks)
    : undefined;
  return {
    engine,
    loading: defaults?.start(),
    async close() {
      await engine.close();
      await defaults?.close();
    },
  };
}
