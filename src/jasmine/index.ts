import './matcher-types';

export { type SpecOptions, useFlowmock } from './use-flowmock';
