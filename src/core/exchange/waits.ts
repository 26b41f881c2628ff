import type { ServerResponse } from 'node:http';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Limits } from '../../protocol/options';
import { checkLimit } from '../http/limits';
import type { Pending } from '../state/pending';

/** Starts a wait, and gives its clean-up. */
type Start = (wake: () => void) => () => void;

/** The ways to keep one request waiting. Each wait ends when the scope is reset or the client leaves. */
export class Waits {
  private cutShort = false;

  constructor(
    private readonly res: ServerResponse,
    private readonly pending: Pending,
    private readonly limits: Limits,
  ) {}

  /** True once a reset has cut a wait short. No later wait lasts either. */
  get hurried(): boolean {
    return this.cutShort;
  }

  /** Waits until `wake` is called. */
  pause(start: Start): Promise<void> {
    const { res, pending } = this;
    if (this.cutShort || res.closed) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        if (!pending.paused.delete(hurry)) return;
        res.off('close', wake);
        stop();
        resolve();
      };
      const hurry = (): void => {
        this.cutShort = true;
        wake();
      };
      const stop = start(wake);
      pending.paused.add(hurry);
      res.on('close', wake);
    });
  }

  /** A pause that has no end of its own, and so counts towards the limit on held requests. */
  async park(start: Start): Promise<void> {
    checkLimit(this.limits, 'held', this.pending.parked);
    this.pending.parked++;
    await this.pause(start);
    this.pending.parked--;
  }

  sleep(milliseconds: number): Promise<void> {
    return this.pause((wake) => {
      const timer = setTimeout(wake, milliseconds);
      return () => clearTimeout(timer);
    });
  }
}
