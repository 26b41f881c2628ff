// The forms that chai's users write, on an old and a current chai, with chai-as-promised before and after the plugin.
import assert from 'node:assert/strict';
import asPromised from 'chai-as-promised';
import { connect } from 'flowmock';
import flowmockChai from 'flowmock/chai';
import { useFlowmock } from 'flowmock/mocha';
import common from './common.js';

const loaded = await import(common.run.chai);
const chai = loaded.default ?? loaded;
const { expect } = chai;
for (const plugin of common.run.chai === 'chai' ? [asPromised, flowmockChai] : [flowmockChai, asPromised])
  chai.use(plugin);
chai.should();

const backend = connect(common.run.server, { timeout: 20_000 });
const hasty = connect(common.run.server, { timeout: 50 });
useFlowmock(backend);

const sent = () => backend.requests('/late');
const FORMS = {
  equal: () => expect(backend.requestCount('/late')).to.equal(1),
  eventually: () => expect(backend.requestCount('/late')).to.eventually.equal(1),
  become: () => expect(sent().map((all) => all.length)).to.become(1),
  'a property': () => expect(sent()).to.not.be.empty,
  'a long chain': () => expect(sent()).to.have.lengthOf(1).and.to.have.nested.property('0.path').that.matches(/late/),
  'an awaited argument': async () => expect(sent()).to.have.length.above(await backend.requestCount('/none')),
  "chai's should": () => sent().should.eventually.have.lengthOf(1),
  "flowmock's should": () => sent().should((all) => all.should.have.lengthOf(1)),
  notify: () => new Promise((resolve) => expect(sent()).to.eventually.not.be.empty.notify(resolve)),
};

for (const [name, form] of Object.entries(FORMS)) {
  it(`asks again for ${name}`, async () => {
    await backend.mock('/late', {});
    setTimeout(() => fetch(`${backend.url}/late`), 50);
    await form();
    assert.equal(await backend.requestCount('/late'), 1);
  });
}

it('leaves the promise itself to chai-as-promised', () =>
  expect(hasty.lastRequest('/none')).to.be.rejectedWith('No matching'));
it('leaves other values alone', async () => {
  assert.throws(() => expect(1).to.equal(2), /expected 1 to equal 2/);
  await expect(Promise.resolve(1)).to.eventually.equal(1);
});
it('fails for a property', () => expect(hasty.requests('/none'), 'my words').to.not.be.empty);
it('fails for assert', () => chai.assert.notEqual(hasty.requestCount(), 0));
