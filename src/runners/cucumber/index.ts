import '../../protocol/node-version';

export type { SpecOptions } from '../../client/api';
export { useFlowmock } from './use-flowmock';
