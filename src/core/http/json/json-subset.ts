import { isWireRegExp } from '../../../protocol/schemas';
import { isObject } from '../../../protocol/validate';
import type { Difference, WireRegExp } from '../../../protocol/wire';

/** Drops the flags that would make `test` remember where it stopped. */
export function toRegExp({ $regexp, flags = '' }: WireRegExp): RegExp {
  return new RegExp($regexp, flags.replace(/[gy]/g, ''));
}

/** Objects may have more fields than expected; arrays must have the same length. */
export function subsetDifferences(expected: unknown, actual: unknown, field: string): Difference[] {
  if (isWireRegExp(expected)) {
    const regExp = toRegExp(expected);
    const fits = (typeof actual === 'string' || typeof actual === 'number') && regExp.test(String(actual));
    return fits ? [] : [{ field, expected: regExp, actual }];
  }
  if (Array.isArray(expected) && Array.isArray(actual) && expected.length === actual.length) {
    return expected.flatMap((item, index) => subsetDifferences(item, actual[index], `${field}[${index}]`));
  }
  if (isObject(expected) && isObject(actual)) {
    return Object.entries(expected).flatMap(([name, value]) =>
      subsetDifferences(value, Object.hasOwn(actual, name) ? actual[name] : undefined, `${field}.${name}`),
    );
  }
  return expected === actual ? [] : [{ field, expected, actual }];
}
