import { splitMatch } from '../../protocol/schemas';
import { redactUrl } from '../../protocol/secrets';
import { isObject } from '../../protocol/validate';
import type { Difference, WireField, WireMatch, WireMatchFields } from '../../protocol/wire';
import { subsetDifferences, toRegExp } from '../http/json/json-subset';
import type { RequestView } from '../http/request-view';
import { type Params, UrlPattern } from './url-pattern';

type Check = (request: RequestView) => Difference[];
type Expected = string | RegExp | string[] | undefined;
type Actual = string | string[] | undefined;

const SAME: Difference[] = [];

function fits(expected: Expected, actual: Actual): boolean {
  if (actual === undefined) return false;
  if (Array.isArray(expected)) return expected.every((one) => fits(one, actual));
  if (Array.isArray(actual)) return actual.some((one) => fits(expected, one));
  return expected instanceof RegExp ? expected.test(actual) : expected === undefined || expected === actual;
}

function valueCheck(field: string, expected: Expected, read: (request: RequestView) => Actual): Check {
  return (request) => {
    const actual = read(request);
    return fits(expected, actual) ? SAME : [{ field, expected: expected ?? /.*/, actual }];
  };
}

function toExpected(field: WireField): Expected {
  if (Array.isArray(field)) return field.map(String);
  return typeof field === 'object' ? toRegExp(field) : String(field);
}

function expectations(fields: Record<string, WireField> = {}): Array<[string, Expected]> {
  return Object.entries(fields).map(([name, value]) => [name, toExpected(value)]);
}

function patternChecks(pattern: UrlPattern): Check[] {
  const { origin } = pattern;
  return [
    (request) =>
      (origin ? origin.regExp.test(request.origin) : !request.thirdParty || pattern.path.startsWith('*'))
        ? SAME
        : [{ field: 'origin', expected: origin?.text ?? "the app's own", actual: request.origin }],
    (request) =>
      pattern.exec(request.route) ? SAME : [{ field: 'path', expected: pattern.path, actual: request.path }],
  ];
}

function regExpCheck(regExp: RegExp): Check {
  return (request) =>
    (!request.thirdParty && regExp.test(request.url)) || regExp.test(request.origin + request.url)
      ? SAME
      : [{ field: 'url', expected: regExp, actual: redactUrl(request.url) }];
}

/** Tests requests against a match, and can say in words what it wants and how a request differs. */
export class Matcher {
  readonly method?: string;
  readonly pattern?: UrlPattern;
  /** A query value that every matching request has, for the index. */
  readonly queryKey?: [name: string, value: string];
  private readonly fields: WireMatchFields;
  private compiled?: Check[];

  constructor(match: WireMatch) {
    this.fields = typeof match === 'string' ? splitMatch(match) : match;
    const { method, url, query } = this.fields;
    this.method = method === '*' ? undefined : method?.toUpperCase();
    this.pattern = typeof url === 'string' ? new UrlPattern(url) : undefined;
    const wanted = [...(this.pattern?.query ?? []), ...expectations(query)];
    this.queryKey = wanted.find((pair): pair is [string, string] => typeof pair[1] === 'string');
  }

  /** Made when a request first comes near, since of many mocks most never meet one. */
  private get checks(): Check[] {
    this.compiled ??= this.compile();
    return this.compiled;
  }

  private compile(): Check[] {
    const { url, query, headers, form, body, json, operationName } = this.fields;
    const checks: Check[] = [];
    if (this.method) checks.push(valueCheck('method', this.method, (request) => request.method));
    if (this.pattern) checks.push(...patternChecks(this.pattern));
    else if (typeof url === 'object') checks.push(regExpCheck(toRegExp(url)));
    for (const [name, value] of [...(this.pattern?.query ?? []), ...expectations(query)]) {
      checks.push(valueCheck(`query.${name}`, value, (request) => request.query[name]));
    }
    for (const [name, value] of expectations(headers)) {
      checks.push(valueCheck(`headers.${name}`, value, (request) => request.header(name.toLowerCase())));
    }
    for (const [name, value] of expectations(form)) {
      checks.push(valueCheck(`form.${name}`, value, (request) => request.body.form[name]));
    }
    if (operationName !== undefined) {
      checks.push(valueCheck('operationName', operationName, (request) => request.operationNames));
    }
    if (body !== undefined) checks.push(valueCheck('body', toExpected(body), (request) => request.body.text));
    if (json !== undefined) checks.push((request) => subsetDifferences(json, request.body.json, 'json'));
    return checks;
  }

  get hasUrl(): boolean {
    return this.fields.url !== undefined;
  }

  /** True for a match that is about one GraphQL operation, and so never about a batch as a whole. */
  get namesOperation(): boolean {
    return this.fields.operationName !== undefined || isObject(this.fields.json);
  }

  test(request: RequestView): boolean {
    for (const check of this.checks) if (check(request).length > 0) return false;
    return true;
  }

  differences(request: RequestView): Difference[] {
    return this.checks.flatMap((check) => check(request));
  }

  params(request: RequestView): Params {
    return this.pattern?.exec(request.route) ?? {};
  }

  toString(): string {
    const { method: _method, url, operationName, ...more } = this.fields;
    const place = typeof url === 'object' ? String(toRegExp(url)) : redactUrl(url ?? '*');
    const conditions = [...(operationName ? [`operation ${operationName}`] : []), ...Object.keys(more)];
    return [this.method, place, conditions.length > 0 && `with ${conditions.join(', ')}`].filter(Boolean).join(' ');
  }
}
