import type { PrismConfig } from '../config';
import { filteredUrl, isActiveFilter } from '../names';

class PrismUtils {
  readonly filterUrl: (config: Pick<PrismConfig, 'ignoreParameters'>, url: string) => string = filteredUrl;
  readonly isValidValue: (ignoreParameters: unknown) => boolean = isActiveFilter;
}

export = PrismUtils;
