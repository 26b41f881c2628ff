import '../../protocol/node-version';
import './matcher-types';

export type { SpecOptions } from '../../client/api';
export { useFlowmock } from './use-flowmock';
