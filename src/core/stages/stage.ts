import type { Engine } from '../engine/engine';
import type { Exchange } from '../exchange/exchange';

/** A step of the pipeline. Gives true when it has answered the request. */
export type Stage = (exchange: Exchange, engine: Engine) => boolean | Promise<boolean>;

/** Goes on with a value at once, or when it comes if it is a promise. */
export function andThen<Value>(
  value: Value | Promise<Value>,
  next: (value: Value) => boolean | Promise<boolean>,
): boolean | Promise<boolean> {
  return value instanceof Promise ? value.then(next) : next(value);
}
