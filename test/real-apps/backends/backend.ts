import { randomBytes } from 'node:crypto';
import { call, deadUrl, eventually } from '../../support/http';
import { start } from '../../support/processes';

export const USER = 'ada';

export const newSecret = (): string => randomBytes(12).toString('hex');

export interface RealBackend {
  url: string;
  password: string;
  /** The credentials that it was set up with. */
  secrets: string[];
  stop(): Promise<unknown>;
}

export const freePort = async (): Promise<string> => new URL(await deadUrl()).port;

/** Starts a server, and waits until it has printed `ready` and answers. */
export async function launch(command: string, args: string[], port: string, ready: RegExp) {
  const url = `http://127.0.0.1:${port}`;
  const { child, ended, waitFor } = start(command, args);
  await waitFor(ready);
  await eventually(() => call(url).catch(() => false));
  const stop = (): Promise<unknown> => {
    child.kill();
    return ended;
  };
  return { url, stop };
}
