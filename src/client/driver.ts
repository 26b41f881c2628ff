import type { Driver } from './api';

interface Flow {
  execute<Value>(task: () => PromiseLike<Value>, description?: string): Promise<Value>;
}

interface Command {
  getName(): string;
  getParameter(name: string): unknown;
  setParameter(name: string, value: unknown): Command;
}

export interface Executor {
  execute(command: Command): PromiseLike<unknown>;
}

/** A WebDriver command at the moment that it would leave for the browser. */
export interface Step {
  name: string;
  session: unknown;
  parameter(name: string): unknown;
  /** Sends another command in the same session, past all hooks. */
  send(name: string, parameters?: Record<string, unknown>): Promise<unknown>;
}

export type CommandHook = (step: Step, proceed: () => Promise<unknown>) => Promise<unknown>;

interface Internals {
  controlFlow?(): Flow & { isIdle?: unknown };
  getExecutor?(): Executor;
}

/** With the promise manager off there is still a `controlFlow()`, but it orders nothing and cannot be idle. */
export function flowOf(driver: Driver | undefined): Flow | undefined {
  const flow = (driver as Internals | undefined)?.controlFlow?.();
  return flow?.isIdle ? flow : undefined;
}

export function executorOf(driver: Driver | undefined): Executor | undefined {
  return (driver as Internals | undefined)?.getExecutor?.();
}

export function runHooks(hooks: Set<CommandHook>, step: Step, send: () => Promise<unknown>): Promise<unknown> {
  const chain = [...hooks];
  const run = async (index: number): Promise<unknown> =>
    index < chain.length ? chain[index]?.(step, () => run(index + 1)) : send();
  return run(0);
}

/** Passes every command of an executor through the hooks, in their order, with or without a control flow. */
export function hookCommands(executor: Executor, hooks: Set<CommandHook>): void {
  const { execute } = executor;
  executor.execute = function (this: Executor, command) {
    const session = command.getParameter('sessionId');
    const step: Step = {
      name: command.getName(),
      session,
      parameter: (name) => command.getParameter(name),
      send: async (name, parameters) => {
        const other = new (command.constructor as new (name: string) => Command)(name);
        for (const [key, value] of Object.entries({ sessionId: session, ...parameters }))
          other.setParameter(key, value);
        return execute.call(this, other);
      },
    };
    return runHooks(hooks, step, async () => execute.call(this, command));
  };
}
