import { setImmediate } from 'node:timers/promises';
import type { Capture } from './capture';

/** A scope's requests that have not ended. Each exchange keeps its own entries up to date. */
export class Pending {
  /** Whether or not the log still lists them. */
  readonly inFlight = new Set<Capture>();
  /** A way to hurry each request that is waiting for something. */
  readonly paused = new Set<() => void>();
  /** How many wait in a hold, a hang or an event stream. */
  parked = 0;

  /** Cuts all waits short, and those that follow from that. */
  async hurry(): Promise<void> {
    while (this.paused.size > 0) {
      for (const hurry of this.paused) hurry();
      await setImmediate();
    }
  }
}
