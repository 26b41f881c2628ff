import type { Handle, PresetBackend, Ready } from './api';
import type { Connection } from './connection';
import { createHttpBackend } from './http-backend/http-backend';
import { command, delay, mock } from './rules';
import { Scheduler } from './scheduler';
import { Supervisor } from './supervisor';

export function definePreset(
  connection: Connection,
  name: string,
  define: (backend: PresetBackend) => unknown,
): Promise<void> {
  return connection.scheduler.run('definePreset', async () => {
    if (typeof define !== 'function')
      throw new Error('definePreset takes a name and a function that is handed a backend');
    await connection.send('POST', 'presets', { name });
    // The same line to the server, with an order of its own.
    const scheduler = Object.assign(new Scheduler(), { supervisor: new Supervisor() });
    const inner: Connection = Object.assign(Object.create(connection), { scheduler, preset: name });
    let isUsed = false;
    const used = (): Connection => {
      isUsed = true;
      return inner;
    };
    await define({
      mock: (match, reply) => mock(used(), match, reply),
      delay: (match, length) => delay(used(), match, length),
      httpBackend: createHttpBackend(inner).httpBackend,
    });
    if (define.length === 0 && !isUsed)
      throw new Error(
        "A preset gets its mocks from its function's own argument: definePreset(name, (backend) => { … })",
      );
    for (const error of await scheduler.supervisor.collect()) throw error;
  });
}

export function usePreset(connection: Connection, name: string): Ready<Handle> {
  const route = (): string => `presets/${encodeURIComponent(name)}/use`;
  const handle: Handle = { remove: () => command(connection, 'DELETE', route) };
  const used = connection.scheduler.run('usePreset', () => connection.send('POST', route()).then(() => handle));
  return Object.assign(used, handle);
}
