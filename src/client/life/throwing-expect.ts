// Makes an `expect` of Jest's kind, whose matchers throw, ask again for live values.
import { claim, isLive } from '../live';
import { type Assertion, assertLive, callText, complaintOf } from './assertion';

// biome-ignore lint/suspicious/noExplicitAny: each runner has its own matchers, and users add more
type Expect = ((actual: unknown, ...rest: unknown[]) => any) & Record<string, any>;

interface Settings {
  /** The `expect` whose failures throw. */
  hard: Expect;
  /** Set where a failure is to be noted without ending the test. */
  soft?: Expect;
  timeout?: number;
}

function matchersFor(live: unknown, rest: unknown[], settings: Settings, words: string[] = []): object {
  const { hard, soft, timeout } = settings;
  const expectation = (value: unknown): Expect => words.reduce((chain, word) => chain[word], hard(value, ...rest));
  const assertionOf = (name: string, args: unknown[]): Assertion => ({
    args,
    timeout,
    describe: (expected) => callText([...words, name].join('.'), expected),
    complain: (value, expected) => complaintOf(() => expectation(value)[name](...expected)),
    conclude: soft && ((failure) => failure && soft(failure).toBeUndefined()),
  });
  return new Proxy(
    {},
    {
      get(_target, name) {
        if (name === 'not') return matchersFor(live, rest, settings, [...words, name]);
        if (name === 'resolves') return matchersFor(live, rest, settings, words);
        if (name === 'rejects') return expectation(Promise.resolve(live)).rejects;
        if (typeof name !== 'string' || typeof expectation(undefined)[name] !== 'function') return undefined;
        return (...args: unknown[]) => {
          const taken = claim(live) as NonNullable<ReturnType<typeof claim>>;
          // Each try would write or count a snapshot of its own.
          if (name.includes('Snapshot'))
            throw new Error(`${name} cannot ask again. Wait with until(), and give it the result`);
          return assertLive(taken, assertionOf(name, args));
        };
      },
    },
  );
}

function wrap(original: Expect, settings: Settings): Expect {
  const { hard } = settings;
  return new Proxy(original, {
    apply: (_target, _self, [actual, ...rest]) =>
      isLive(actual) ? matchersFor(actual, rest, settings) : original(actual, ...rest),
    get(_target, name) {
      const member = Reflect.get(original, name);
      if (typeof member !== 'function') return member;
      if (name === 'soft') return wrap(member, { ...settings, soft: member });
      if (name === 'extend') {
        return (matchers: object) => {
          const extended = original.extend(matchers);
          return extended && wrap(extended, { ...settings, hard: settings.soft ? hard.extend(matchers) : extended });
        };
      }
      if (name !== 'configure') return member;
      return (given: { soft?: boolean; timeout?: number }) => {
        const configured = original.configure(given);
        const soft = (given.soft ?? settings.soft) ? configured : undefined;
        return wrap(configured, {
          hard: configured.configure({ soft: false }),
          soft,
          timeout: given.timeout ?? settings.timeout,
        });
      };
    },
  });
}

export function askingAgain<Original>(original: Original): Original {
  return wrap(original as Expect, { hard: original as Expect }) as Original;
}
