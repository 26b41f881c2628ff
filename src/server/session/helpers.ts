import type { Backend, Monitoring, MonitoringOptions, RestOptions, RestService } from '../../client/api';
import { createBackend } from '../../client/backend';
import { checkTimeout } from '../../client/connection';
import type { HttpBackend } from '../../client/http-backend/api';
import { createRestService } from '../../client/rest-service';
import { connection } from './connection';

/**
 * The mock server of the running browser.
 * @example backend.mock('GET /api/cart', { json: { items: 2 } });
 */
export const backend: Backend = createBackend(connection);

/**
 * ngMockE2E's `$httpBackend`, for the running browser.
 * @example httpBackend.whenGET('/api/phones').respond([{ name: 'Pixel' }]);
 */
export const httpBackend: HttpBackend = backend.httpBackend;

/**
 * Reads page views from captured requests, or from an outside service.
 * @example expect(createMonitoring({ request: 'POST /views' }).getMonitoredPageName()).toBe('/home');
 */
export function createMonitoring(options: MonitoringOptions): Monitoring {
  return backend.createMonitoring(options);
}

/**
 * Calls any JSON service in its turn on the control flow.
 * @example restService('http://localhost:8080/admin').post('users', { name: 'Ada' });
 */
export function restService(baseUrl: string, { timeout, ...options }: Omit<RestOptions, 'driver'> = {}): RestService {
  return createRestService(baseUrl, connection.scheduler, () => checkTimeout(timeout ?? connection.timeout), options);
}
