import { isUtf8 } from 'node:buffer';
import * as v from 'valibot';
import { filterSchema, matchSchema, querySchema } from '../../protocol/schemas';
import { secretTest } from '../../protocol/secrets';
import { fields, InputError, validate } from '../../protocol/validate';
import type { WireMatch, WireVerdict } from '../../protocol/wire';
import type { Answer } from '../answer';
import { explainTraffic } from '../explain/explain-traffic';
import { isAsset } from '../explain/summary';
import { Matcher } from '../match/matcher';
import type * as HarExport from '../recordings/har-export';
import type { Capture } from '../request/capture';
import { describeRule } from '../state/rules';
import { decoded } from '../upstream/record';
import { Query, requireComplete } from './query';
import { type Call, DONE, json, type Routes } from './route';

const toMatcher = (match?: WireMatch): Matcher | undefined => (match === undefined ? undefined : new Matcher(match));

/** The optional `?match=GET /a` of the routes that are made for curl. */
function matchParameter({ exchange }: Call): WireMatch | undefined {
  const { match } = exchange.capture.query;
  return match === undefined ? undefined : validate(matchSchema, match, 'match');
}

async function query(call: Call): Promise<Answer> {
  const input = call.input(querySchema);
  const question = new Query(call.scope.log, input);
  const { wait } = input;
  if (wait) await new Promise<void>((resolve) => question.whenChanged(wait, call.exchange, resolve));
  return json(question.run());
}

function verdict({ scope, engine, input }: Call): WireVerdict {
  const { ignore = [] } = input(fields({ ignore: v.optional(v.array(matchSchema, 'must be an array of matches')) }));
  const ignored = ignore.map((match) => new Matcher(match));
  const isApi = ({ url, thirdParty }: Capture): boolean =>
    !thirdParty && engine.upstreams.list.some((one) => one.claim(url) > 0);
  const isMiss = (capture: Capture): boolean =>
    (capture.answeredBy === 'miss' || capture.answeredBy === 'refused') &&
    !capture.background &&
    (isApi(capture) || !isAsset(capture)) &&
    !ignored.some((matcher) => matcher.test(capture));
  requireComplete(scope.log);
  return {
    misses: scope.log
      .since()
      .filter(isMiss)
      .map((capture) => capture.toWire()),
    unused: scope.recentMocks.filter((mock) => !mock.everUsed).map(describeRule),
    problems: [...scope.problems],
  };
}

function detail({ scope, engine, id }: Call): Answer {
  const capture = scope.log.findLast((one) => one.id === Number(id));
  if (!capture) throw new InputError(`Request ${id} is not among the captures`, 404);
  const answer = capture.answer && decoded(capture.answer, engine.limits.bodyBytes);
  const content =
    answer && (isUtf8(answer.body) ? { body: answer.body.toString() } : { base64: answer.body.toString('base64') });
  const response = answer && { status: answer.status, headers: answer.headers, ...(!capture.partialAnswer && content) };
  return json({ ...capture.toWire(), thirdParty: capture.thirdParty, response });
}

/** A line for each request that changed after a version, for the inspector. Waits a second for one. */
async function changes({ scope: { log }, exchange }: Call): Promise<Answer> {
  const after = Number(exchange.capture.query.after ?? -1);
  const question = new Query(log, { select: 'all' });
  await new Promise<void>((resolve) => question.whenChanged({ after, timeout: 1000 }, exchange, resolve));
  const cleared = log.clearedAt > after || after > log.version;
  const changed = log.since().filter((capture) => cleared || capture.version > after);
  const requests = changed
    .slice(-500)
    .map(({ id, method, url, origin, thirdParty, state, answer, answeredBy, duration }) => {
      return { id, method, url: thirdParty ? origin + url : url, state, status: answer?.status, answeredBy, duration };
    });
  return json({ version: log.version, cleared, requests });
}

export const requestRoutes: Routes = {
  'GET requests': (call) => {
    const { log } = call.scope;
    const filter = { select: 'all', request: matchParameter(call), since: log.dropped.lastId } as const;
    const answer = json(new Query(log, filter).run().requests);
    answer.headers['x-flowmock-dropped'] = String(log.dropped.count);
    return answer;
  },
  'GET requests/:id': detail,
  'GET lastRequest': (call) => {
    const [last] = new Query(call.scope.log, { select: 'last', request: matchParameter(call) }).run().requests;
    if (!last) throw new InputError('No such request has arrived', 404);
    return json(last);
  },
  'DELETE requests': ({ scope, exchange }) => {
    scope.log.clear(exchange.capture.query.from === 'browser' ? (capture) => capture.fromBrowser : undefined);
    return DONE;
  },
  'GET mark': ({ scope }) => json({ since: scope.log.lastId }),
  'GET changes': changes,
  'POST query': query,
  'POST explain': ({ engine, scope, input }) => {
    const { request, since } = input(filterSchema);
    return json({ text: explainTraffic(engine, scope, toMatcher(request), since) });
  },
  'POST verify': (call) => json(verdict(call)),
  'GET har': ({ scope, engine: { options } }) => {
    const { toHar }: typeof HarExport = require('../recordings/har-export');
    requireComplete(scope.log);
    const captures = scope.log.since().filter((capture) => capture.method !== 'CONNECT');
    return json(toHar(captures, secretTest(options.redact, options.keep)));
  },
};
