// The first spec fails on purpose, later than Jasmine would wait for a hook.
import { connect } from 'flowmock';
import { useFlowmock } from 'flowmock/jasmine';

const backend = connect(process.env.SERVER, { timeout: 3000 });

jasmine.DEFAULT_TIMEOUT_INTERVAL = 2500;
jasmine.getEnv().configure({ random: false });
useFlowmock(backend);

it('does not await its assertion', () => {
  expect(backend.requestCount()).toBe(1);
});

it('comes next', () => expect(backend.requestCount()).toBe(0));
