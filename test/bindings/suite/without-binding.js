// A suite under withFlowmock that does not call useFlowmock.
const assert = require('node:assert/strict');
const { backend } = require('flowmock/protractor');
const { run } = require('./common');

const test = run.framework === 'mocha' ? it : require('@cucumber/cucumber').When;
const statusOf = async (path) => (await fetch(backend.url + path)).status;

test('sets a mock', async () => {
  await backend.mock('/api/kept', {});
  assert.equal(await statusOf('/api/kept'), 200);
});
test('fails for a miss', () => statusOf('/api/missing'));
test('fails for an unused mock', () => backend.mock('/api/unused', {}));
test('keeps mocks and requests', async () => {
  assert.equal(await statusOf('/api/kept'), 200);
  assert.equal(await backend.requestCount('/api/kept'), 2);
});
