import '../../protocol/node-version';
import '../jasmine/matcher-types';

export { backend, createMonitoring, httpBackend, restService } from './helpers';
export type { FlowmockOptions } from './options';
export { withFlowmock } from './with-flowmock';
