import '../../../protocol/node-version';
import { millisecondsOf } from '../../../core/stages/delay';
import { toDelay } from '../prism-upstream';
import type { PrismDelay } from '../types';

class ResponseDelay {
  constructor(private readonly random?: () => number) {}

  readonly delayTimeInMs = (delay?: PrismDelay): number => millisecondsOf(toDelay(delay), this.random);
}

export = ResponseDelay;
