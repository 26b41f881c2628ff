import { AsyncLocalStorage } from 'node:async_hooks';
import type { Driver } from './api';
import { CallSite } from './call-site';
import { type CommandHook, type Executor, executorOf, flowOf, hookCommands } from './driver';
import { Supervisor } from './supervisor';

/** A task calls `letPass` once it only waits, so that without a control flow later calls can go ahead. */
type Task<Value> = (letPass: () => void) => Promise<Value>;

const outside = new AsyncLocalStorage<{ active: boolean }>();
export const isOutside = (): boolean => outside.getStore()?.active === true;
const byExecutor = new WeakMap<Executor, Scheduler>();

/** Runs a user's function whose own helper calls must not queue behind the call that is waiting for it. */
export async function runOutside<Value>(work: () => Value | PromiseLike<Value>): Promise<Value> {
  const context = { active: true };
  try {
    return await outside.run(context, work);
  } finally {
    context.active = false;
  }
}

/** Gives each call its turn: on the driver's control flow if there is one, and in a queue of its own always. */
export class Scheduler {
  driver?: Driver;
  supervisor?: Supervisor;
  /** The first hook makes the browser wait for the calls before it, even where a spec has no `await`. */
  readonly hooks = new Set<CommandHook>([(_step, proceed) => (isOutside() ? proceed() : this.tail.then(proceed))]);

  private isAsserting = false;
  private readonly waiting: Array<() => void> = [];

  constructor(private tail: Promise<unknown> = Promise.resolve()) {}

  /** Helpers for one driver share a scheduler, and so one order. */
  static for(driver: Driver | undefined): Scheduler {
    const executor = executorOf(driver);
    const known = executor && (byExecutor.get(executor) ?? byExecutor.get(Object.getPrototypeOf(executor)));
    return known ?? new Scheduler().attach(driver, executor);
  }

  attach(driver: Driver | undefined, executor: Executor | undefined): this {
    this.driver = driver;
    if (executor && !byExecutor.has(executor)) {
      byExecutor.set(executor, this);
      hookCommands(executor, this.hooks);
    }
    return this;
  }

  get hasFlow(): boolean {
    return flowOf(this.driver) !== undefined;
  }

  /** Must not be `async`: the task has to be queued while the spec line runs, and the flow's own promise returned. */
  run<Value>(name: string, task: Task<Value>, site = new CallSite()): Promise<Value> {
    const blame = (error: unknown): never => {
      throw site.blame(error);
    };
    if (isOutside()) return this.supervise(task(() => {}).catch(blame));
    const start = (): Promise<Value> => this.enqueue(task).catch(blame);
    return flowOf(this.driver)?.execute(start, `flowmock ${name}`) ?? this.supervise(start());
  }

  /** Queues a task behind the calls that have started, without the control flow. */
  enqueue<Value>(task: Task<Value>): Promise<Value> {
    const previous = this.tail;
    let letPass = (): void => {};
    this.tail = new Promise<void>((resolve) => {
      letPass = resolve;
    });
    const result = previous.then(() => task(letPass));
    result.then(letPass, letPass);
    return result;
  }

  /** Runs an assertion that keeps its turn. */
  async asserting(task: () => Promise<void>): Promise<void> {
    this.isAsserting = true;
    for (const wake of this.waiting.splice(0)) wake();
    try {
      await runOutside(task);
    } finally {
      this.isAsserting = false;
    }
  }

  /** Waits for the calls so far, but not behind an assertion, which may need what the caller is about to do. */
  untilAssertion(): Promise<unknown> | undefined {
    if (this.isAsserting || isOutside()) return undefined;
    return new Promise<void>((resolve) => {
      this.waiting.push(resolve);
      this.tail.then(() => resolve());
    });
  }

  supervise<Value>(call: Promise<Value>): Promise<Value> {
    return (this.supervisor ?? Supervisor.current)?.watch(call) ?? call;
  }
}

/** Runs `prepare` now, and keeps its result or its error for the task, where a failure belongs. */
export function prepared<Value>(prepare: () => Value): () => Value {
  try {
    const value = prepare();
    return () => value;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}
