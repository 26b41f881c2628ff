const assert = require('node:assert/strict');
const { existsSync, writeFileSync } = require('node:fs');
const { run } = require('../common');
const { backend } = require('./set-up');

module.exports = (name) =>
  describe(name, () => {
    before(() => backend.mock('/api/name', { body: name }));

    it(`keeps ${name} apart`, async () => {
      writeFileSync(`${run.out}/${name}`, '');
      // Both workers have their mock by the end of this.
      while (['one', 'two', 'three'].filter((file) => existsSync(`${run.out}/${file}`)).length < 2)
        await backend.requests();
      assert.equal(await (await fetch(`${backend.url}/api/name`)).text(), name);
      assert.equal(await backend.requestCount(), 1);
    });

    it(`resets ${name}`, async () => assert.equal(await backend.requestCount(), 0));
  });
