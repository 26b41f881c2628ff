// bindings.spec.ts says in RUN what to run, and where results go.
const { describeContract } = require('../../contract/contract');
const { describeFailures } = require('../../contract/failures');

const run = JSON.parse(process.env.RUN);
const isFailing = run.suite === 'failures';
const app = require('node:path').join(__dirname, '../../../fixtures/app');
const specOptions = { strict: isFailing, trafficFolder: `${run.out}/traffic` };
const timeout = isFailing ? 300 : 20_000;

function describeSuite(setting) {
  const all = { name: 'contract', isOwnPromise: (value) => value instanceof Promise, ...setting };
  (isFailing ? describeFailures : describeContract)(all);
}

/** The contract's matchers in chai's words. */
function chaiWords(chai) {
  class Containing {
    constructor(part) {
      this.part = part;
    }
  }
  const matchers = (to) => ({
    toBe: (value) => to().equal(value),
    toEqual: (value) => (value instanceof Containing ? to().deep.include(value.part) : to().deep.equal(value)),
    toMatch: (pattern) => to().match(pattern),
    toEndIn: (end) => to().toEndIn(end),
  });
  const expect = (actual) => ({
    ...matchers(() => chai.expect(actual).to),
    not: matchers(() => chai.expect(actual).to.not),
  });
  return {
    expect,
    containing: (part) => new Containing(part),
    withMatcher(name, test) {
      chai.Assertion.addMethod(name, function (expected) {
        this.assert(test(this._obj, expected), 'it does not fit', 'it fits');
      });
      return expect;
    },
  };
}

/** For an `expect` of Jest's kind. */
const jestWords = (expect) => ({
  expect: (actual) => expect()(actual),
  containing: (part) => expect().objectContaining(part),
  withMatcher: (name, test) =>
    expect().extend({ [name]: (...args) => ({ pass: test(...args), message: () => name }) }) ?? expect(),
});

const mochaWords = () => ({
  ...{ describe, beforeAll: before, beforeEach, afterEach },
  it: (title, body, limit) =>
    it(title, function () {
      if (limit) this.timeout(limit);
      return body();
    }),
});

/** Makes a scenario of one step from each spec. Gives the feature's text too. */
function cucumberWords({ When, Before, After }) {
  const lines = ['Feature: suite'];
  const tags = [];
  let groups = 0;
  const hook = (add) => (body) => add({ tags: tags.at(-1) }, () => body());
  return {
    feature: () => lines.join('\n'),
    describe(_title, body) {
      tags.push(`@group${++groups}`);
      body();
      tags.pop();
    },
    it(title, body, timeout = 60_000) {
      lines.push(tags.join(' '), `Scenario: ${title}`, `When ${title}`);
      When(new RegExp(`^${title}$`), { timeout }, () => body());
    },
    beforeEach: hook(Before),
    afterEach: hook(After),
  };
}

function featureText() {
  const words = cucumberWords({ When() {}, Before() {}, After() {} });
  describeSuite({ runner: words, page: {}, lacks: ['groups'] });
  return words.feature();
}

module.exports = {
  run,
  app,
  specOptions,
  timeout,
  describeSuite,
  chaiWords,
  jestWords,
  mochaWords,
  cucumberWords,
  featureText,
};
