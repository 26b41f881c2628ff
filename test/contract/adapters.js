/** The contract's words for a page, in selenium-webdriver's. */
function seleniumPage(driver) {
  const textOf = (css) => driver().findElement({ css }).getText();
  return {
    open: (url) => driver().get(url),
    refresh: () => driver().navigate().refresh(),
    click: (css) => driver().findElement({ css }).click(),
    run: (script) => driver().executeScript(script),
    shows: (css, text) =>
      driver().wait(() => textOf(css).then((shown) => shown === text), 20_000, `${css} shows ${text}`),
    textOf,
  };
}

function jasmineRunner() {
  const own = (actual) => expect(actual);
  return {
    ...{ describe, it, beforeAll, beforeEach, afterEach },
    expect: own,
    containing: jasmine.objectContaining,
    withMatcher(name, test) {
      jasmine.addMatchers({ [name]: () => ({ compare: (...args) => ({ pass: test(...args) }) }) });
      return own;
    },
  };
}

module.exports = { seleniumPage, jasmineRunner };
