import { cleanUp } from './clean-up';

// Long enough for a slow machine. No spec passes or fails by the clock.
jasmine.DEFAULT_TIMEOUT_INTERVAL = Number(process.env.SPEC_TIMEOUT ?? 300_000);

afterEach(cleanUp);

// A closing line that CI servers can count.
const counts = { passed: 0, failed: 0, pending: 0 };
jasmine.getEnv().addReporter({
  specDone({ status }) {
    counts[status] += 1;
  },
});
process.on('exit', () => console.log(`${counts.passed} passed, ${counts.failed} failed, ${counts.pending} skipped`));
