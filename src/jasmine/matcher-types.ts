import type { Live } from '../client/api';

type ValueOf<Actual> = Actual extends Live<infer Value> ? Value : never;

// Lets `expect(live).toBe(value)` compile. Jasmine's other matchers take any actual value as they are.
declare global {
  namespace jasmine {
    interface Matchers<T> {
      toBe(expected: ValueOf<T> | PromiseLike<ValueOf<T>>): Promise<void>;
      toEqual(expected: [ValueOf<T>] extends [never] ? never : unknown): Promise<void>;
    }
  }
}
