// The helpers that `flowmock` itself exports.
import type { Backend, ConnectOptions, Monitoring, MonitoringOptions, RestOptions, RestService } from './api';
import { createBackend } from './backend';
import { Connection, checkTimeout, DEFAULT_TIMEOUT } from './connection';
import { parseBaseUrl } from './http';
import { monitoringFor } from './monitoring';
import { createRestService } from './rest-service';
import { Scheduler } from './scheduler';
import { givenTrust, trustBackend } from './trust';
import { keepApartFromWorkers } from './workers';

/**
 * A backend for the flowmock server at `url`. Nothing is sent until the first call.
 * @example const backend = connect('http://127.0.0.1:9000', { driver });
 */
export function connect(
  url: string,
  { driver, token, ca, timeout = DEFAULT_TIMEOUT, browserUrl }: ConnectOptions = {},
): Backend {
  if (browserUrl !== undefined) parseBaseUrl(browserUrl, 'browserUrl');
  const server = parseBaseUrl(url, "The server's address");
  const connection = new Connection(Scheduler.for(driver), {
    url: server,
    token,
    trust: trustBackend(server, givenTrust(ca)),
    browserUrl,
  });
  connection.timeout = checkTimeout(timeout);
  keepApartFromWorkers(connection);
  return createBackend(connection);
}

/**
 * Calls any JSON service in spec order.
 * @example restService('http://localhost:8080/admin', { driver }).post('users', { name: 'Ada' });
 */
export function restService(
  baseUrl: string,
  { driver, timeout = DEFAULT_TIMEOUT, ...options }: RestOptions = {},
): RestService {
  checkTimeout(timeout);
  return createRestService(baseUrl, Scheduler.for(driver), () => timeout, options);
}

/**
 * Reads page views from a backend's captured requests, or from an outside service.
 * @example const monitoring = createMonitoring({ backend, request: 'POST /monitoring/views' });
 */
export function createMonitoring(options: MonitoringOptions & RestOptions & { backend?: Backend }): Monitoring {
  return (
    options?.backend?.createMonitoring(options) ?? monitoringFor(options, undefined, (url) => restService(url, options))
  );
}
