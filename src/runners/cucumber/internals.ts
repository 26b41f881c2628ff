// What flowmock uses of Cucumber's support code builder. Its public hooks cannot say that they go first or last.
export interface World {
  attach?(data: string, mediaType: string): unknown;
}

export interface Scenario {
  pickle: { id?: string; name: string; uri?: string; astNodeIds?: string[]; steps: Array<{ text: string }> };
  gherkinDocument?: { feature?: { name: string } };
  result?: { status: string };
}

export interface Definition {
  code(...args: unknown[]): unknown;
  options: { timeout?: number };
}

interface Library {
  defaultTimeout: number;
  stepDefinitions: Definition[];
  beforeTestCaseHookDefinitions: Definition[];
  afterTestCaseHookDefinitions: Definition[];
}

const LISTS = {
  BeforeAll: 'beforeTestRunHookDefinition',
  Before: 'beforeTestCaseHookDefinition',
  After: 'afterTestCaseHookDefinition',
  AfterAll: 'afterTestRunHookDefinition',
};

export interface Builder {
  status?: string;
  methods: Record<keyof typeof LISTS, (options: object, code: unknown) => void>;
  /** Where Cucumber 5 and older keep their lists. */
  options?: object;
  finalize(...args: unknown[]): Library;
}

export function findBuilder(): Builder | undefined {
  const loaded = Object.keys(require.cache).find((file) => /[\\/]cucumber[\\/]lib[\\/]index\.js$/.test(file));
  for (const name of loaded ? [loaded] : ['@cucumber/cucumber', 'cucumber']) {
    try {
      return require(require.resolve(name, { paths: ['.', __dirname] })).supportCodeLibraryBuilder;
    } catch {
      // The other name may be there.
    }
  }
  return undefined;
}

/** The outermost hook of a kind runs before all others of the user's, or after them. Waits end by their own timeouts. */
export function addHook(
  builder: Builder,
  kind: keyof typeof LISTS,
  isOutermost: boolean,
  code: (this: World, scenario: Scenario) => unknown,
): void {
  builder.methods[kind]({ timeout: -1 }, code);
  const hooks: unknown[] =
    Reflect.get(builder, `${LISTS[kind]}Configs`) ?? Reflect.get(builder.options ?? {}, `${LISTS[kind]}s`);
  if (isOutermost) hooks.unshift(hooks.pop());
}

/** Calls `listener` as the definition's code starts. Cucumber reads from the code's length whether it takes a callback. */
export function onStart(definition: Definition, listener: () => void): void {
  definition.code = new Proxy(definition.code, {
    apply(code, world, args) {
      listener();
      return code.apply(world, args);
    },
  });
}
