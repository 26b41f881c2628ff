import { writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Backend } from '../../client/api';
import { throwAny } from '../../client/life/life';
import type { Outcome } from '../../client/life/spec-life';
import { SuiteLife } from '../../client/life/suite-life';
import type { FlowmockOptions } from '../../server/session/options';
import type { Browser } from './internals';
import { type BrowserContext, hookOf, keepOrder, type TestInfo, timeLeftOf } from './internals';
import { type ContextOptions, Sessions, Visit } from './visit';

type Use<Value> = (value: Value) => Promise<void>;

/** A test's life, and the check that runs while its pages are still open. */
interface Run {
  check(): Promise<unknown[]>;
}

interface Given {
  flowmock: FlowmockOptions;
  baseURL?: string;
  context: BrowserContext;
  browser: Browser;
  playwright: object;
  _combinedContextOptions: ContextOptions;
  _flowmockSessions: Sessions;
  _flowmockVisit: Visit;
  _flowmockRun: Run;
}

async function attach(info: TestInfo, { traffic, har }: Outcome): Promise<void> {
  for (const [name, contentType, content] of [
    ['flowmock-traffic.txt', 'text/plain', traffic],
    ['flowmock-traffic.har', 'application/json', har],
  ] as const) {
    if (!content) continue;
    await writeFile(info.outputPath(name), content);
    await info.attach(name, { path: info.outputPath(name), contentType });
  }
}

// Playwright reads from the first parameter's text which fixtures a function needs.
async function run(
  { _flowmockVisit, _combinedContextOptions, playwright }: Given,
  use: Use<Run>,
  info: TestInfo,
): Promise<void> {
  await _flowmockVisit.enter(_combinedContextOptions.baseURL);
  const life = new SuiteLife(_flowmockVisit.backend, {});
  // A recording has the same name under each project.
  const title = info.titlePath.join(' ');
  let checked: Promise<unknown[]> | undefined;
  const check = (): Promise<unknown[]> => {
    checked ??= life.check(info.status === 'skipped');
    return checked;
  };
  const stopOrdering = keepOrder(playwright, _flowmockVisit.connection.scheduler);
  await life.beginSpec(title);
  life.begin();
  life.wantValuesRead(() => hookOf(info) !== 'beforeEach');
  life.limitTime(() => timeLeftOf(info));
  await use({ check });
  const unseen = await check();
  const hasPassed = unseen.length === 0 && ['passed', 'skipped'].includes(String(info.status));
  const outcome = await life.endSpec({ withHar: true, hasPassed });
  const errors = [...unseen, ...outcome.errors, ...(await life.end())];
  stopOrdering();
  if (!hasPassed || errors.length > 0) {
    await attach(info, outcome);
    life.report(title, outcome, true);
  }
  throwAny(errors);
}

export const fixtures = {
  flowmock: [{}, { option: true }],
  _flowmockSessions: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright wants a pattern here
    async ({}: Given, use: Use<Sessions>) => {
      const sessions = new Sessions();
      await use(sessions);
      await sessions.stop();
    },
    { scope: 'worker', box: true },
  ],
  _flowmockVisit: [
    async ({ _flowmockSessions, flowmock }: Given, use: Use<Visit>, info: TestInfo) => {
      const folder = dirname(info.config.configFile ?? '.');
      const visit = _flowmockSessions.visit ?? new Visit(_flowmockSessions, flowmock, folder);
      visit.isForHook = hookOf(info) === 'beforeAll';
      _flowmockSessions.visit = visit;
      await use(visit);
      if (visit.lasting > 0) return;
      _flowmockSessions.visit = undefined;
      await visit.close();
    },
    { box: true },
  ],
  browser: [
    async ({ browser, _flowmockSessions }: Given, use: Use<Browser>) => {
      const make = browser.newContext.bind(browser);
      browser.newContext = (options) => _flowmockSessions.visit?.newContext(make, options) ?? make(options);
      await use(browser);
    },
    { scope: 'worker', box: true },
  ],
  baseURL: async ({ baseURL, _flowmockVisit }: Given, use: Use<string>) =>
    use((await _flowmockVisit.enter(baseURL)).baseUrl),
  // All contexts start from these, `request` too. A `test.use` would replace a fixture for each single option.
  _combinedContextOptions: [
    async ({ _combinedContextOptions, _flowmockVisit }: Given, use: Use<ContextOptions>) =>
      use(await _flowmockVisit.complete(_combinedContextOptions)),
    { box: true },
  ],
  _flowmockRun: [run, { auto: true, title: 'flowmock', timeout: 0 }],
  async context({ context, _flowmockVisit, _flowmockRun }: Given, use: Use<BrowserContext>) {
    const { bindUrl } = await _flowmockVisit.enter();
    if (bindUrl && _flowmockVisit.needsCookie) await context.request.get(bindUrl);
    await use(context);
    // An assertion that nobody awaits may still need the page.
    await _flowmockRun.check();
  },
  async backend({ _flowmockVisit, _flowmockRun }: Given, use: Use<Backend>, info: TestInfo) {
    if (hookOf(info)?.endsWith('All'))
      throw new Error(
        `Each test has a scope of its own, so no test would see what ${hookOf(info)} does with backend. Use beforeEach, or the mocks option`,
      );
    await use(_flowmockVisit.backend);
    await _flowmockRun.check();
  },
};
