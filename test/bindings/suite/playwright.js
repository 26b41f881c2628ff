const { restService } = require('flowmock');
const { expect, test } = require('flowmock/playwright');
const { describeSuite, jestWords } = require('./common');

let now;
let began;
test.beforeEach(() => {
  began = Date.now();
});
test.beforeEach(({ page, backend }) => {
  now = { page, backend };
});

describeSuite({
  backend: () => now.backend,
  runner: {
    describe: test.describe,
    beforeEach: (body) => test.beforeEach(() => body()),
    afterEach: (body) => test.afterEach(() => body()),
    it: (title, body, limit) =>
      test(title, () => {
        if (limit) test.setTimeout(limit + Date.now() - began);
        return body();
      }),
    ...jestWords(() => expect),
  },
  page: {
    open: (url) => now.page.goto(url),
    refresh: () => now.page.reload(),
    click: (css) => now.page.click(css),
    run: (script) => now.page.evaluate(`(() => { ${script} })()`),
    shows: (css, text) => expect(now.page.locator(css)).toHaveText(text, { timeout: 20_000 }),
    textOf: (css) => now.page.textContent(css),
  },
  restService,
  lacks: ['groups', 'waiting pages'],
});
