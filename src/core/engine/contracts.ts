// Holds mocks and traffic against the OpenAPI documents of their upstreams. Loaded only where there is one.
import { hostFits, isBelow, isLoopback } from '../../protocol/hosts';
import { REDACTED } from '../../protocol/secrets';
import { InputError } from '../../protocol/validate';
import { Contract, type Found, linesOf } from '../contract/contract';
import { type Operation, pathOf } from '../contract/operations';
import type { Finding } from '../contract/schema-check';
import { type Answer, createAnswer } from '../http/answer';
import { decoded } from '../http/content-encoding';
import { withoutQuery } from '../http/paths';
import type { RequestView } from '../http/request-view';
import type { Matcher } from '../match/matcher';
import type { Capture } from '../state/capture';
import { type PreparedReply, prepareReply } from '../state/prepare-reply';
import type { Upstream } from '../upstream/upstream';
import { strongest } from '../upstream/upstreams';

/** Stands for a `:name` while a match's path is rewritten. */
const ANY = '\0';
const STAND_IN = new RegExp(`${REDACTED}|\\{flowmock:`);

/** What a document has for a call. `found` is empty for one that it should have, and has not. */
interface Lookup {
  contract: Contract;
  found: Found[];
  lack(): Finding[];
}

const isReal = ({ actual }: Finding): boolean => typeof actual !== 'string' || !STAND_IN.test(actual);

export class Contracts {
  /** The operations that a request has reached. */
  readonly reached = new Set<Operation>();
  readonly byUpstream = new Map<Upstream, Contract>();
  private readonly verdicts = new WeakMap<Capture, string[]>();

  constructor(
    private readonly upstreams: Upstream[],
    private readonly bodyBytes: number,
    warn: (text: string) => void,
  ) {
    const byFile = new Map<string, Contract>();
    for (const upstream of upstreams) {
      const { openapi } = upstream.options;
      if (!openapi) continue;
      byFile.set(openapi, byFile.get(openapi) ?? new Contract(openapi, warn));
      this.byUpstream.set(upstream, byFile.get(openapi) as Contract);
    }
  }

  /** Fills in the examples of a new mock, and throws if the document forbids a reply. A vague match waits for its requests. */
  vet(matcher: Matcher, replies: PreparedReply[]): PreparedReply[] {
    const lookup = this.forMatch(matcher);
    const isSettled = lookup ? lookup.found.length < 2 : matcher.pattern?.open === false;
    return replies.map((declared) => {
      const reply = isSettled ? this.withExample(declared, lookup, matcher) : declared;
      if (!reply.example) this.refuse(`this reply to ${matcher}`, this.ofReply(lookup, reply));
      return reply;
    });
  }

  /** The same, for a reply that a function gave or whose example depends on the request. */
  vetFor(request: RequestView, declared: PreparedReply): PreparedReply {
    const lookup = this.forRequest(request);
    const reply = this.withExample(declared, lookup, request);
    this.refuse(`this reply to ${request}`, this.ofReply(lookup, reply));
    return reply;
  }

  /** True if a mock can be checked before any request has come. */
  covers(matcher: Matcher): boolean {
    return this.forMatch(matcher) !== undefined;
  }

  has(request: RequestView): boolean {
    return Boolean(this.forRequest(request)?.found.length);
  }

  noteReached(capture: Capture): void {
    const [found] = (capture.answeredBy !== 'miss' && this.forTraffic(capture)?.found) || [];
    if (found) this.reached.add(found.operation);
  }

  /** What the document forbids in a request and its answer. It is worked out only when asked for. */
  findingsOf(capture: Capture): string[] {
    const known = this.verdicts.get(capture);
    if (known) return known;
    const lookup = this.forTraffic(capture);
    const [found] = lookup?.found ?? [];
    const ofRequest = found && lookup?.contract.messages.checkRequest(found.operation, capture, found.values);
    const lacks = lookup && !found && !capture.unchecked && capture.answeredBy !== 'miss';
    const lines = [
      ...linesOf(lacks ? lookup.lack() : []),
      ...linesOf((ofRequest ?? []).filter(isReal)).map((line) => `request ${line}`),
      ...linesOf(lookup && found ? this.ofAnswer(lookup, capture) : []).map((line) => `response ${line}`),
    ];
    if (capture.duration !== undefined) this.verdicts.set(capture, lines);
    return lines;
  }

  /** Gives nothing for a recording that no document is about. */
  ofRecording(upstream: Upstream, method: string, url: string, answer: Answer, hasBody: boolean): string[] | undefined {
    const lookup = answer.status === 101 ? undefined : this.lookIn(upstream, method, url.replace(/^\w+:\/\/[^/]*/, ''));
    return (
      lookup && linesOf(this.ofResponse(lookup, { ...answer, body: hasBody ? answer.body : undefined }).filter(isReal))
    );
  }

  private refuse(what: string, findings: Finding[]): void {
    if (findings.length === 0) return;
    const lines = [...linesOf(findings), 'To allow it, put unchecked: true in the reply'];
    throw new InputError(`The OpenAPI document forbids ${what}${lines.map((line) => `\n  ${line}`).join('')}`);
  }

  private withExample(reply: PreparedReply, lookup: Lookup | undefined, call: object): PreparedReply {
    const [found] = lookup?.found ?? [];
    if (!reply.example) return reply;
    if (!lookup || !found)
      throw new InputError(
        `There is no example for ${call}: ${lookup ? linesOf(lookup.lack()) : 'no OpenAPI document is about it'}`,
      );
    const given = lookup.contract.examples.replyFor(found.operation, reply.example.name, reply.example.status);
    const { status, headers, body } = prepareReply(given, { path: [], findFile: String, noStore: false }).answer;
    return {
      ...reply,
      example: undefined,
      answer: createAnswer(status, { ...headers, ...reply.answer.headers }, body, reply.answer.statusText),
    };
  }

  private ofReply(
    lookup: Lookup | undefined,
    { unchecked, fault, passThrough, call, answer }: PreparedReply,
  ): Finding[] {
    const isFree =
      unchecked || fault || passThrough || call !== undefined || (answer.status >= 500 && !lookup?.found.length);
    return !lookup || isFree ? [] : this.ofResponse(lookup, answer, true);
  }

  /** Where a match leaves the method open, any of its operations may accept the answer. */
  private ofResponse(
    { contract, found, lack }: Lookup,
    answer: Omit<Answer, 'body'> & { body?: Buffer },
    isMock = false,
  ): Finding[] {
    const each = found.map(({ operation }) =>
      contract.messages.checkResponse(
        operation,
        operation.method === 'HEAD' ? { ...answer, body: undefined } : answer,
        isMock,
      ),
    );
    return each.sort((a, b) => a.length - b.length)[0] ?? lack();
  }

  private ofAnswer(
    lookup: Lookup,
    { answer, answeredBy, unchecked, state, partialAnswer, method }: Capture,
  ): Finding[] {
    if (!answer || unchecked || !['mock', 'recording', 'upstream', 'app'].includes(String(answeredBy))) return [];
    const plain = decoded(answer, this.bodyBytes);
    const isStream = /event-stream|ndjson/.test(String(answer.headers['content-type']));
    const isLost = state === 'answered' && (partialAnswer || plain.headers['content-encoding']);
    if (isLost)
      for (const { operation } of lookup.found)
        lookup.contract.note(operation.node, `a body from ${operation} was not kept`);
    const hasBody =
      state === 'answered' &&
      !isLost &&
      !isStream &&
      method !== 'HEAD' &&
      (plain.body.length > 0 || Number(answer.headers['content-length'] ?? 0) === 0);
    return this.ofResponse(
      { ...lookup, found: lookup.found.slice(0, 1) },
      { ...plain, body: hasBody ? plain.body : undefined },
    ).filter(isReal);
  }

  private forMatch({ method, pattern }: Matcher): Lookup | undefined {
    if (!pattern || pattern.open || pattern.origin?.text.includes('*')) return undefined;
    return this.look(method, pattern.segments.map((segment) => segment ?? ANY).join('/'), pattern.origin?.text);
  }

  private forRequest({ method, url, origin, thirdParty }: RequestView): Lookup | undefined {
    return this.look(method, url, thirdParty ? origin : undefined);
  }

  /** The app's own pages and files are no calls, even where the context is the whole server. */
  private forTraffic(capture: Capture): Lookup | undefined {
    if (capture.background || capture.headers.upgrade || capture.method === 'CONNECT') return undefined;
    const lookup = this.forRequest(capture);
    const isApps =
      capture.isPageLoad ||
      capture.answeredBy === 'app' ||
      /^(image|font|style|script|manifest)$/.test(String(capture.headers['sec-fetch-dest']));
    return isApps && (!lookup?.found.length || (capture.isPageLoad && capture.answeredBy === 'app'))
      ? undefined
      : lookup;
  }

  private look(method: string | undefined, url: string, origin?: string): Lookup | undefined {
    const host = origin ? new URL(origin) : undefined;
    const isOwn = !host || (isLoopback(host.hostname) && !strongest(this.upstreams, url, host));
    const owner = strongest(this.upstreams, url, isOwn ? undefined : host);
    if (owner) return this.lookIn(owner, method, url);
    // A document's paths are its own also where no context names them.
    const others = this.upstreams.filter(({ options }) =>
      isOwn ? !options.host : options.host && hostFits(options.host, host),
    );
    return others.map((upstream) => this.lookIn(upstream, method, url)).find((lookup) => lookup?.found.length);
  }

  private lookIn(upstream: Upstream, method: string | undefined, url: string): Lookup | undefined {
    const contract = this.byUpstream.get(upstream);
    if (!contract) return undefined;
    const { paths, target, options } = upstream;
    const segmentsOf = (one: string): Array<string | null> =>
      pathOf(withoutQuery(one)).map((segment) => (segment === ANY ? null : segment));
    const [sent, asked] = [segmentsOf(paths.toBackend(url)), segmentsOf(url)];
    let found = contract.find(method, sent);
    if (found.length === 0 && paths.base) found = contract.find(method, segmentsOf(paths.rewrite(url)), true);
    if (found.length === 0) found = contract.find(method, asked);
    // Without a backend nothing says how the app's paths become the document's, unless its servers do.
    const context =
      found.length === 0 && !target && !options.rewrite && paths.contexts.find((one) => one && isBelow(one, url));
    if (context)
      found = contract
        .find(method, asked.slice(pathOf(context).length), true)
        .filter(({ operation }) => !isBelow(context, String(operation).replace(/^\S+ /, '')));
    return { contract, found, lack: () => [contract.lackOf(method, sent)] };
  }
}
