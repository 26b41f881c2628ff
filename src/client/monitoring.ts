import type { CapturedRequest } from '../protocol/types';
import { isObject } from '../protocol/validate';
import type { Backend, Monitoring, MonitoringOptions, RestService } from './api';

const fieldOf = (body: unknown, field: string): string =>
  field.split('.').reduce((value, name) => (isObject(value) ? value[name] : undefined), body) as string;

export function monitoringFor(
  options: MonitoringOptions,
  backend: Pick<Backend, 'lastRequest'> | undefined,
  openService: (url: string) => RestService,
): Monitoring {
  const { request, service } = { request: undefined, service: undefined, ...options };
  if ((request === undefined) === (service === undefined)) {
    throw new Error("createMonitoring needs either request, such as 'POST /views', or the URL of a service");
  }
  const { pageName = 'url' } = options;
  if (service !== undefined) {
    const outside = typeof service === 'string' ? openService(service) : service;
    const read = typeof pageName === 'function' ? pageName : (answer: unknown): string => fieldOf(answer, pageName);
    return { getMonitoredPageName: () => outside.get('lastRequest').map(read) };
  }
  if (!backend) throw new Error('createMonitoring({ request }) needs the backend option');
  const read =
    typeof pageName === 'function' ? pageName : ({ json }: CapturedRequest): string => fieldOf(json, pageName);
  return { getMonitoredPageName: (since) => backend.lastRequest(request, since).map(read) };
}
