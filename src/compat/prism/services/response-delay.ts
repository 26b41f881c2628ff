import { millisecondsOf } from '../../../server/stages/delay';
import type { PrismDelay } from '../config';
import { toDelay } from '../prism-upstream';

class ResponseDelay {
  constructor(private readonly random?: () => number) {}

  readonly delayTimeInMs = (delay?: PrismDelay): number => millisecondsOf(toDelay(delay), this.random);
}

export = ResponseDelay;
