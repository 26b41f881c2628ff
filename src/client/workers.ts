// Parallel workers that connect to one server would see each other's mocks and requests.

import { processName } from '../protocol/hosts';
import { openScope } from './backend';
import { bindUrlOf, describeScope, sharedUrlOf } from './browser-access';
import { Connection } from './connection';
import { keepBound } from './keep-bound';

let isWorker = false;

/** From here on, a backend from `connect` takes a scope of its own on a server that other workers may use too. */
export function noteWorker(): void {
  isWorker = true;
}

async function takeScope(connection: Connection): Promise<void> {
  const owner = new Connection(connection.scheduler, connection.address);
  const { sharedBy } = await describeScope(owner);
  if (sharedBy === undefined || sharedBy === processName()) return;
  const address = await openScope(owner);
  connection.known = address;
  connection.keepsScope = true;
  // A spec may still open the server's own address.
  const { id } = address.scope as { id: string };
  connection.scheduler.hooks.add(keepBound(bindUrlOf(sharedUrlOf(address), { id }), id));
}

export function keepApartFromWorkers(connection: Connection): void {
  let taken: Promise<void> | undefined;
  connection.prepare = () => {
    if (!isWorker) return undefined;
    taken ??= takeScope(connection).catch((error) => {
      taken = undefined;
      throw error;
    });
    return taken;
  };
}
