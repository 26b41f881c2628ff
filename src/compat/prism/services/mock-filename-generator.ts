import '../../../protocol/node-version';
import { join } from 'node:path';
import { folderOf, namesOf } from '../names';
import type { PrismConfig, PrismRequest } from '../types';

class MockFilenameGenerator {
  readonly getMockPath = ({ config }: { config: PrismConfig }, req: PrismRequest): string =>
    join(folderOf(config), namesOf(config, req)[0]);
}

/** prism's constructor takes a utils object, which is not needed here. */
export = MockFilenameGenerator as new (
  utils?: unknown,
) => MockFilenameGenerator;
