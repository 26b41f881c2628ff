const assert = require('node:assert/strict');

/** Each title with `fails` must fail as `EXPECTED` says, and the test after it must pass. */
const EXPECTED = {
  'fails for a request that was never sent': /asked for \d+ ms.*\/api\/never/s,
  'fails for an assertion that nobody awaits': /asked for \d+ ms/,
  'fails for a call that nobody awaits': /status must be/,
  'fails for a reply function that throws': /The reply broke/,
  'fails for a matcher that cannot wait': /live value at \S*failures\.js:\d+ was never awaited.*live\.should/s,
  'fails for a function that is false': /is false for 0/,
  'fails strictly for a request that nothing answered': /No mock answered GET \/api\/data/,
  'fails strictly for a mock that was never used': /never used.*\/api\/unused/s,
  "fails with flowmock's words before the runner gives up": /all that the runner's own timeout left.*\/api\/never/s,
};

function describeFailures({ backend, runner: { describe, it, expect }, page }) {
  const load = async () => {
    await backend().mock('GET /api/greeting', { body: 'Hello' });
    await page.open(`${backend().browserUrl}/plain.html`);
    await page.shows('#greeting', 'Hello');
  };
  const never = () => backend().requestCount('/api/never');
  const bodies = [
    () => expect(never()).not.toBe(0),
    () => void expect(never()).toBe(1),
    () => void backend().mock('/api/a', { status: 1 }),
    async () => {
      await backend().mock('GET /api/data', () => assert.fail('The reply broke'));
      await page.run("return fetch('/api/data').then(() => {})");
    },
    () => assert.notEqual(never(), 0),
    () => never().should((count) => count > 0),
    () => page.run("return fetch('/api/data').then(() => {})"),
    () => backend().mock('GET /api/unused', {}),
    () => never().until(1, { timeout: 60_000 }),
  ];

  describe('failures', () => {
    for (const [index, title] of Object.keys(EXPECTED).entries()) {
      const isHurried = title.includes('gives up');
      const body = async () => {
        if (!isHurried) await load();
        await bodies[index]();
      };
      it(title, body, isHurried ? 8000 : undefined);
      it(`passes after failure ${index + 1}`, () => expect(backend().requestCount('/api/data')).toBe(0));
    }
  });
}

module.exports = { describeFailures, EXPECTED };
