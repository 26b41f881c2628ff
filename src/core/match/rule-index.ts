import type { RequestView } from '../http/request-view';
import type { Matcher } from './matcher';

interface Indexed {
  /** A newer rule has a higher id. */
  readonly id: number;
  readonly matcher: Matcher;
}

function child<Value>(map: Map<string, Value>, key: string, create: () => Value): Value {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}

/** Rules for one path. Those that ask for a query value are filed under it. */
class Bucket<Rule extends Indexed> {
  private readonly plain: Rule[] = [];
  private byQuery?: Map<string, Map<string, Rule[]>>;

  listFor({ queryKey }: Matcher): Rule[] {
    if (!queryKey) return this.plain;
    this.byQuery ??= new Map();
    const byValue = child(this.byQuery, queryKey[0], () => new Map<string, Rule[]>());
    return child(byValue, queryKey[1], () => []);
  }

  collect(request: RequestView, lists: Rule[][]): void {
    if (this.plain.length > 0) lists.push(this.plain);
    if (!this.byQuery) return;
    for (const [name, byValue] of this.byQuery) {
      const values = request.query[name] ?? [];
      for (const value of typeof values === 'string' ? [values] : values) {
        const list = byValue.get(value);
        if (list?.length) lists.push(list);
      }
    }
  }
}

class Branch<Rule extends Indexed> {
  literals?: Map<string, Branch<Rule>>;
  parameter?: Branch<Rule>;
  /** Rules whose path ends here, and rules that go on with a wildcard. */
  ending?: Bucket<Rule>;
  open?: Bucket<Rule>;

  follow(segment: string | null): Branch<Rule> {
    if (segment === null) {
      this.parameter ??= new Branch();
      return this.parameter;
    }
    this.literals ??= new Map();
    return child(this.literals, segment, () => new Branch<Rule>());
  }

  /** `start` is where the next segment of the request's path begins. */
  collect(request: RequestView, start: number, lists: Rule[][]): void {
    const { route } = request;
    if (start > route.length) {
      this.ending?.collect(request, lists);
      return;
    }
    this.open?.collect(request, lists);
    if (!this.literals && !this.parameter) return;
    const slash = route.indexOf('/', start);
    const end = slash < 0 ? route.length : slash;
    this.literals?.get(route.slice(start, end))?.collect(request, end + 1, lists);
    this.parameter?.collect(request, end + 1, lists);
  }
}

/** A tree of path segments, so that a request meets only the rules that could fit it. */
export class RuleIndex<Rule extends Indexed> {
  private root = new Branch<Rule>();
  /** Paths without a parameter or a wildcard, as most are, need no walk. */
  private readonly exact = new Map<string, Bucket<Rule>>();
  private readonly byId = new Map<number, Rule>();

  get size(): number {
    return this.byId.size;
  }

  get(id: number): Rule | undefined {
    return this.byId.get(id);
  }

  /** Oldest first. */
  all(): Rule[] {
    return [...this.byId.values()];
  }

  /** Rules must be added oldest first. */
  add(rule: Rule): void {
    this.byId.set(rule.id, rule);
    this.listFor(rule).push(rule);
  }

  remove(id: number): void {
    const rule = this.byId.get(id);
    if (!rule) return;
    this.byId.delete(id);
    const list = this.listFor(rule);
    list.splice(list.lastIndexOf(rule), 1);
  }

  replaceAll(rules: Rule[]): void {
    this.root = new Branch();
    this.exact.clear();
    this.byId.clear();
    for (const rule of rules) this.add(rule);
  }

  /** True if a rule could match, judging by the URL alone. */
  mayMatch(request: RequestView): boolean {
    return this.candidates(request).length > 0;
  }

  /** The newest rule older than `before` that matches and is usable. */
  find(request: RequestView, before: number, isUsable: (rule: Rule) => boolean): Rule | undefined {
    if (this.byId.size === 0) return undefined;
    let best: Rule | undefined;
    for (const list of this.candidates(request)) {
      for (let index = list.length - 1; index >= 0; index--) {
        const rule = list[index] as Rule;
        if (best && rule.id <= best.id) break;
        if (rule.id < before && isUsable(rule) && rule.matcher.test(request)) best = rule;
      }
    }
    return best;
  }

  private candidates(request: RequestView): Rule[][] {
    const lists: Rule[][] = [];
    this.exact.get(request.route)?.collect(request, lists);
    this.root.collect(request, 0, lists);
    return lists;
  }

  private listFor({ matcher }: Rule): Rule[] {
    const { segments, open } = matcher.pattern ?? { segments: [], open: true };
    if (!open && !segments.includes(null))
      return child(this.exact, segments.join('/'), () => new Bucket<Rule>()).listFor(matcher);
    const branch = segments.reduce((parent: Branch<Rule>, segment) => parent.follow(segment), this.root);
    const kind = open ? 'open' : 'ending';
    branch[kind] ??= new Bucket();
    return branch[kind].listFor(matcher);
  }
}
