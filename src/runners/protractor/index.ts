import '../../protocol/node-version';
import '../jasmine/matcher-types';

export { backend, createMonitoring, httpBackend, restService } from '../../server/session/helpers';
export type { FlowmockOptions } from '../../server/session/options';
export { withFlowmock } from './with-flowmock';
