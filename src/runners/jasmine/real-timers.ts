import { clearTimeout, setTimeout } from 'node:timers';

/** Jasmine 2's mock clock gives numbers for timers, on which undici throws. So undici keeps the real ones. */
export function keepRealTimersForHttp(): void {
  const clock = jasmine.clock();
  const { install } = clock;
  if (!(jasmine as unknown as { version: string }).version.startsWith('2.')) return;
  clock.install = function (this: jasmine.Clock): jasmine.Clock {
    const installed = install.call(this);
    const mocked = { setTimeout: globalThis.setTimeout, clearTimeout: globalThis.clearTimeout };
    const isForHttp = (): boolean => /[\\/]undici[\\/]/.test(new Error().stack?.split('\n')[3] ?? '');
    Object.assign(globalThis, {
      setTimeout: (...args: Parameters<typeof setTimeout>) => (isForHttp() ? setTimeout : mocked.setTimeout)(...args),
      clearTimeout: (timer: NodeJS.Timeout) => (typeof timer === 'object' ? clearTimeout : mocked.clearTimeout)(timer),
    });
    return installed;
  };
}
