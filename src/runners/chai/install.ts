// Sends each chai assertion about a live value to a chain that asks again.
import { beforeEachLive, claim, isLive } from '../../client/live';
import { type Begin, chainFor } from './chain';

interface Instance {
  __flags?: { object?: unknown; message?: string };
}

type Method = (this: Instance, ...args: unknown[]) => unknown;

const NOT_WORDS = ['constructor', '_obj', '__methods', '__flags'];
const CANNOT_WAIT =
  'This chai assertion cannot wait for a live value, and would see only a promise. Write await expect(live).to…, or await live.should((value) => { /* the assertion */ })';

const wrappers = new WeakSet<object>();

function wrapWord(prototype: object, name: string, begin: Begin): void {
  const descriptor = Object.getOwnPropertyDescriptor(prototype, name) as PropertyDescriptor;
  const key = descriptor.get ? 'get' : 'value';
  if (typeof descriptor[key] !== 'function' || wrappers.has(descriptor[key])) return;
  const wrapper = new Proxy(descriptor[key] as Method, {
    apply(original, self: Instance, args) {
      const { object, message } = self?.__flags ?? {};
      if (!isLive(object)) return Reflect.apply(original, self, args);
      // What `assert.equal` and its like call, with a verdict that they have reached already.
      if (name === 'assert' && claim(object)) throw new Error(CANNOT_WAIT);
      const next = chainFor(object, (value) => begin(value, message))[name];
      return key === 'get' ? next : next(...args);
    },
  });
  wrappers.add(wrapper);
  Object.defineProperty(prototype, name, { ...descriptor, [key]: wrapper });
}

export function install(chai: unknown): void {
  const { Assertion } = chai as { Assertion: new (value: unknown, message?: string) => ReturnType<Begin> };
  const begin: Begin = (value, message) => new Assertion(value, message);
  // A plugin that is added later, as chai-as-promised may be, adds words and replaces others.
  const wrapAll = (): void => {
    for (const name of Object.getOwnPropertyNames(Assertion.prototype))
      if (!NOT_WORDS.includes(name)) wrapWord(Assertion.prototype, name, begin);
  };
  wrapAll();
  beforeEachLive.add(wrapAll);
}
