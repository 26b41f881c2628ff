import type { Live } from '../../client/api';

type Same<Actual> = Actual extends Live<infer Value> ? Value | PromiseLike<Value> : never;
type Equal<Actual> = Actual extends Live<infer _Value> ? unknown : never;

// Lets `expect(live).toBe(value)` compile. Jasmine's other matchers take any actual value as they are.
declare global {
  namespace jasmine {
    interface Matchers<T> {
      toBe(expected: Same<T>): Promise<void>;
      toEqual(expected: Equal<T>): Promise<void>;
    }
    // It extends Matchers, and so has to offer the same.
    interface ArrayLikeMatchers<T> {
      toBe(expected: Same<ArrayLike<T>>): Promise<void>;
      toEqual(expected: Equal<ArrayLike<T>>): Promise<void>;
    }
  }
}
