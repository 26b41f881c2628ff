// What flowmock uses of Playwright. Names with an underscore are not public, so the binding works without them.
import type { Scheduler } from '../../client/scheduler';

export interface TestInfo {
  config: { configFile?: string };
  titlePath: string[];
  status?: string;
  expectedStatus: string;
  attach(name: string, content: { path: string; contentType: string }): Promise<void>;
  outputPath(name: string): string;
  _currentHookType?(): string | undefined;
  /** On the clock of the main process, like `_startTime`. */
  _deadline?(): { deadline: number };
  _startTime?: number;
  _startWallTime?: number;
}

interface Wire {
  sendMessageToServer(object: { _type: string }, ...rest: unknown[]): Promise<unknown>;
}

export interface BrowserContext {
  request: { get(url: string): Promise<unknown> };
  on(
    event: 'close' | 'request',
    listener: (request: { url(): string; isNavigationRequest(): boolean }) => unknown,
  ): void;
}

export interface Browser {
  newContext(options?: object): Promise<BrowserContext>;
}

const ACTORS = ['Page', 'Frame', 'ElementHandle', 'APIRequestContext'];

export const hookOf = (info: TestInfo): string | undefined => info._currentHookType?.();

export function timeLeftOf(info: TestInfo): number {
  const { _startTime, _startWallTime } = info;
  if (info.status === 'timedOut') return 0;
  if (!info._deadline || !_startTime || !_startWallTime) return Infinity;
  return info._deadline().deadline - _startTime - (Date.now() - _startWallTime);
}

/** Makes what a test does to a page wait for the helper calls before it, until the function that it gives is called. */
export function keepOrder(playwright: { _connection?: Wire }, scheduler: Scheduler): () => void {
  const wire = playwright._connection;
  const send = wire?.sendMessageToServer;
  if (!wire || !send) return () => {};
  wire.sendMessageToServer = (object, ...rest) => {
    const turn = ACTORS.includes(object._type) ? scheduler.untilAssertion() : undefined;
    const go = (): Promise<unknown> => send.call(wire, object, ...rest);
    return turn ? turn.then(go) : go();
  };
  return () => {
    wire.sendMessageToServer = send;
  };
}
