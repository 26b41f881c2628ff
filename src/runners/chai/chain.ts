// A chai chain has no last word that is known beforehand, so it is noted, and replayed on each value.
import { assertLive, type Claim, callText, complaintOf, isPromise } from '../../client/life/assertion';
import { claim } from '../../client/live';

// biome-ignore lint/suspicious/noExplicitAny: plugins add words of their own
type Chain = any;
export type Begin = (value: unknown, message?: string) => Chain;

interface Word {
  name: string;
  /** Set once the word has been called. */
  args?: unknown[];
}

/** chai-as-promised's words for the promise itself. */
const ABOUT_THE_PROMISE = ['fulfilled', 'rejected', 'rejectedWith'];

function replay(start: Chain, words: Word[]): Chain {
  return words.reduce((chain, { name, args }) => {
    if (name === 'eventually') return chain;
    if (name === 'become') return chain.deep.equal(...(args ?? []));
    return args ? chain[name](...args) : chain[name];
  }, start);
}

export function chainFor(live: unknown, begin: Begin): Chain {
  const taken = claim(live) as Claim;
  const words: Word[] = [];
  let latest: { result?: Promise<void>; hasStarted?: boolean } = {};

  /** Each call takes the place of the one before, which may have begun on a part of the chain. */
  const schedule = (): void => {
    const mine: typeof latest = {};
    const promised = words.flatMap(({ args = [] }) => args.filter(isPromise));
    const settled = (values: unknown[]): Word[] =>
      words.map(({ name, args }) => ({
        name,
        args: args?.map((one) => (isPromise(one) ? values[promised.indexOf(one)] : one)),
      }));
    latest = mine;
    mine.result = assertLive(taken, {
      args: promised,
      isCancelled() {
        mine.hasStarted = true;
        return latest !== mine;
      },
      describe: (values) =>
        settled(values)
          .map(({ name, args }) => (args ? callText(name, args) : name))
          .join('.'),
      complain: (value, values) => complaintOf(() => replay(begin(value), settled(values))),
    });
  };

  const chain: Chain = new Proxy(() => {}, {
    get(_target, name) {
      if (typeof name !== 'string') return undefined;
      const result = latest.result as Chain;
      if (['then', 'catch', 'finally'].includes(name)) return result[name]?.bind(result);
      if (name === 'notify') return (done: (error?: unknown) => void) => result.then(() => done(), done);
      if (ABOUT_THE_PROMISE.includes(name)) {
        latest = {};
        const real = replay(begin((live as Promise<unknown>).then((value) => value)), words);
        return name === 'rejectedWith' ? (...args: unknown[]) => real[name](...args) : real[name];
      }
      words.push({ name });
      if (!latest.result || latest.hasStarted) schedule();
      return chain;
    },
    apply(_target, _self, args) {
      (words.at(-1) as Word).args = args;
      if (latest.hasStarted || args.some(isPromise)) schedule();
      return chain;
    },
  });
  return chain;
}
