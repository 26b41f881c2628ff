import '../../../protocol/node-version';
import { filteredUrl, isActiveFilter } from '../names';
import type { PrismConfig } from '../types';

class PrismUtils {
  readonly filterUrl: (config: Pick<PrismConfig, 'ignoreParameters'>, url: string) => string = filteredUrl;
  readonly isValidValue: (ignoreParameters: unknown) => boolean = isActiveFilter;
}

export = PrismUtils;
