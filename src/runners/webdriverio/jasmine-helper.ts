// WebdriverIO's Jasmine loads this before the specs.
import { countdown } from '../../client/life/life';
import { SuiteLife } from '../../client/life/suite-life';
import { backend } from '../../server/session/helpers';
import { addHooks } from '../jasmine/hooks';

const life = new SuiteLife(backend, {});
// WebdriverIO wraps the global hooks in a timeout of its own, which would cut the clean-up short.
const env = jasmine.getEnv() as unknown as typeof globalThis;

addHooks(life, env);
for (const name of ['it', 'fit'] as const) {
  const declare = env[name];
  env[name] = (title, body, timeout) => {
    const apply = (target: jasmine.ImplementationCallback, self: unknown, args: unknown[]): unknown => {
      life.wantValuesRead();
      life.limitTime(countdown(timeout || jasmine.DEFAULT_TIMEOUT_INTERVAL));
      return Reflect.apply(target, self, args);
    };
    return declare(title, body && new Proxy(body, { apply }), timeout);
  };
}
