import type { WireMark } from '../../protocol/wire';
import type { Connection } from '../connection';
import { Supervisor } from '../supervisor';
import { checkStrictly, type Life } from './life';

const nothing = (): void => {};

/** `strict` for a suite that resets by itself or never: each test answers for its own requests and mocks. */
export function strictOnly(connection: Connection): Life {
  let mark: WireMark | undefined;
  return {
    begin: nothing,
    end: async () => [],
    enterGroup: async () => {},
    leaveGroup: async () => {},
    wantValuesRead: nothing,
    limitTime: nothing,
    report: nothing,
    async beginSpec() {
      // A suite that has called useFlowmock is looked after there.
      mark = Supervisor.current
        ? undefined
        : await connection.scheduler.enqueue(() => connection.send<WireMark>('GET', 'mark'));
    },
    check: async (wasSkipped) =>
      mark && !wasSkipped ? checkStrictly(connection, connection.specOptions.strict, mark) : [],
    endSpec: async () => ({ errors: [], traffic: '' }),
  };
}
