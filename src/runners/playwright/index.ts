import '../../protocol/node-version';

export type { FlowmockOptions } from '../../server/session/options';
export type { FlowmockFixtures, FlowmockTestOptions } from './api';
export { expect, test } from './api';
