import type { Backend } from './api';
import { createBackend } from './backend';
import { Control, checkTimeout, DEFAULT_TIMEOUT } from './control';
import type { Driver } from './driver';
import { parseBaseUrl } from './http';
import { Scheduler } from './scheduler';

export interface ConnectOptions {
  /** Keeps the backend's calls and this driver's commands in the order of the spec's lines. */
  driver?: Driver;
  token?: string;
  /** Milliseconds that assertions and waits keep asking. Default 5000. */
  timeout?: number;
  /** The server's address as browsers see it, where that differs from `url`. */
  browserUrl?: string;
}

/**
 * A backend for the flowmock server at `url`. Nothing is sent until the first call.
 * @example const backend = connect('http://127.0.0.1:9000', { driver });
 */
export function connect(
  url: string,
  { driver, token, timeout = DEFAULT_TIMEOUT, browserUrl }: ConnectOptions = {},
): Backend {
  if (browserUrl !== undefined) parseBaseUrl(browserUrl, 'browserUrl');
  const control = new Control(Scheduler.for(driver), {
    url: parseBaseUrl(url, "The server's address"),
    token,
    browserUrl,
  });
  control.timeout = checkTimeout(timeout);
  return createBackend(control);
}
