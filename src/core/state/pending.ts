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

  /** What outlasts a reset, as a request to a real backend would: each is told of a reset, and of the scope's end. */
  readonly lasting = new Set<{ onReset?(): void; end(): unknown }>();

  /** Cuts all waits short, and those that follow from that. */
  async hurry(): Promise<void> {
    while (this.paused.size > 0) {
      for (const hurry of this.paused) hurry();
      await setImmediate();
    }
  }
}
