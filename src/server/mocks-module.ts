import { dirname } from 'node:path';
import { createBackend } from '../client/backend';
import { Connection } from '../client/connection';
import { Scheduler } from '../client/scheduler';
import { Supervisor } from '../client/supervisor';
import { Listener } from '../core/ports/listener';
import type { Reception } from '../core/ports/reception';
import type { Scope } from '../core/state/scope';
import type { Match, Reply } from '../protocol/types';
import { filesOf, loadModule, located } from './load-module';

/** Hands the module an ordinary backend for the scope, on a private port. Gives a way to close that. */
export async function loadMocksModule(
  reception: Reception,
  scope: Scope,
  file: string,
  onFile: (file: string) => void,
): Promise<() => Promise<void>> {
  const { engine } = reception;
  const exported = await loadModule(file);
  filesOf(file).forEach(onFile);
  const listener = await Listener.start(reception, { scope });
  listener.unref();
  const scheduler = new Scheduler();
  const supervisor = new Supervisor((error) => engine.warn(located(error, file).message));
  scheduler.supervisor = supervisor;
  const connection = new Connection(scheduler, { url: new URL(listener.url), token: engine.options.token });
  connection.folder = dirname(file);
  const backend = createBackend(connection);
  const close = async (): Promise<void> => {
    await connection.functions.close();
    await listener.close();
  };
  try {
    if (typeof exported === 'function') await exported(backend);
    else if (!Array.isArray(exported)) throw new Error('The module must export a function that takes the backend');
    else
      for (const { request, response } of exported as Array<{ request: Match; response: Reply }>)
        backend.mock(request, response);
    for (const error of await supervisor.collect()) throw error;
    filesOf(file).forEach(onFile);
    return close;
  } catch (error) {
    await supervisor.collect();
    await close();
    throw located(error, file);
  }
}
