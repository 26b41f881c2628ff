import type * as LegacyRoutes from '../compat/legacy-routes';
import { STAGES } from '../core/pipeline/stages';
import { createCore } from '../core/ports/create-core';
import type { Reception } from '../core/ports/reception';
import type { ServerOptions } from '../protocol/options';
import { InputError } from '../protocol/validate';
import type * as Defaults from './default-mocks';

interface Assembly {
  reception: Reception;
  /** Set while a module of default mocks is still loading. */
  loading?: Promise<void>;
  close(): Promise<void>;
}

/** An engine with the parts that its checked options ask for. Each part is loaded only then. */
export function assemble(options: ServerOptions, mounted: boolean, vetsMocks = true): Assembly {
  if (options.preset && !options.mocks)
    throw new InputError('preset needs the mocks option, whose files define the presets');
  const stages = options.legacyRoutes
    ? (require('../compat/legacy-routes') as typeof LegacyRoutes).withLegacyRoutes(STAGES)
    : STAGES;
  const reception = createCore(options, mounted, stages);
  const { engine } = reception;
  engine.vetsMocks = vetsMocks;
  const defaults = options.mocks
    ? new (require('./default-mocks') as typeof Defaults).DefaultMocks(reception, options.mocks)
    : undefined;
  return {
    reception,
    loading: defaults?.start(),
    async close() {
      await engine.close();
      await defaults?.close();
    },
  };
}
