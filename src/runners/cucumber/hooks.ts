import { countdown, type Life, throwAny } from '../../client/life/life';
import { addHook, type Builder, onStart, type Scenario } from './internals';

const statusOf = ({ result }: Scenario): string => String(result?.status).toUpperCase();

/** The rows of an outline share a name, and need a recording each, in whichever worker they run. */
function titleOf({ gherkinDocument, pickle }: Scenario): string {
  const isRow = (pickle.astNodeIds?.length ?? 0) > 1;
  const steps = isRow ? ` (${pickle.steps.map(({ text }) => text).join(', ')})` : '';
  return `${gherkinDocument?.feature?.name ?? ''} ${pickle.name}${steps}`.trim();
}

function addHooks(life: Life, builder: Builder): void {
  addHook(builder, 'BeforeAll', true, () => life.begin());
  addHook(builder, 'Before', true, (scenario) => life.beginSpec(titleOf(scenario)));
  // Before the user's After hooks, which take a screenshot if the scenario has failed.
  addHook(builder, 'After', false, async (scenario) =>
    throwAny(await life.check(!['PASSED', 'FAILED'].includes(statusOf(scenario)))),
  );
  addHook(builder, 'After', true, async function (scenario) {
    const hasPassed = statusOf(scenario) !== 'FAILED';
    const outcome = await life.endSpec({ withHar: true, hasPassed });
    if (outcome.traffic && (!hasPassed || outcome.errors.length > 0)) {
      await this.attach?.(outcome.traffic, 'text/plain');
      if (outcome.har) await this.attach?.(outcome.har, 'application/json');
      life.report(titleOf(scenario), outcome);
    }
    throwAny(outcome.errors);
  });
  addHook(builder, 'AfterAll', true, async () => throwAny(await life.end()));
}

/** Adds the hooks once all support code is loaded. */
export function bindCucumber(life: Life, builder: Builder): void {
  const { finalize } = builder;
  builder.finalize = (...args) => {
    addHooks(life, builder);
    builder.finalize = finalize;
    const library = builder.finalize(...args);
    const { stepDefinitions, beforeTestCaseHookDefinitions, afterTestCaseHookDefinitions, defaultTimeout } = library;
    for (const one of [...stepDefinitions, ...beforeTestCaseHookDefinitions, ...afterTestCaseHookDefinitions])
      onStart(one, () => life.limitTime(countdown(one.options.timeout ?? defaultTimeout)));
    for (const step of stepDefinitions) onStart(step, () => life.wantValuesRead());
    return library;
  };
}
