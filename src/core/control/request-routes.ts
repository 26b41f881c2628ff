import { filterSchema, querySchema } from '../../protocol/control-schemas';
import { matchSchema } from '../../protocol/schemas';
import { secretTest } from '../../protocol/secrets';
import { InputError, validate } from '../../protocol/validate';
import type { WireMatch } from '../../protocol/wire';
import { explainFindings, explainTraffic } from '../explain/explain-traffic';
import type { Answer } from '../http/answer';
import { Matcher } from '../match/matcher';
import { lastRuleId } from '../state/rules';
import { activity } from './activity';
import { bypassed, mayBeBypassed } from './bypass';
import type * as HarExport from './har-export';
import { Query, requireComplete } from './query';
import { type Call, DONE, json, type Routes } from './route';
import { verdict } from './verdict';

const toMatcher = (match?: WireMatch): Matcher | undefined => (match === undefined ? undefined : new Matcher(match));

/** The optional `?match=GET /a` of the routes that are made for curl. */
function matchParameter({ request }: Call): WireMatch | undefined {
  const { match } = request.query;
  return match === undefined ? undefined : validate(matchSchema, match, 'match');
}

async function query(call: Call): Promise<Answer> {
  const input = call.input(querySchema);
  const question = new Query(call.scope, input);
  const { wait } = input;
  if (wait) await new Promise<void>((resolve) => question.whenChanged(wait, call.res, resolve));
  return json(question.run());
}

export const requestRoutes: Routes = {
  'GET requests': (call) => {
    const { log } = call.scope;
    const filter = { select: 'all', request: matchParameter(call), since: log.dropped.lastId } as const;
    const answer = json(new Query(call.scope, filter).run().requests);
    answer.headers['x-flowmock-dropped'] = String(log.dropped.count);
    return answer;
  },
  'GET lastRequest': (call) => {
    const [last] = new Query(call.scope, { select: 'last', request: matchParameter(call) }).run().requests;
    if (!last) throw new InputError('No such request has arrived', 404);
    return json(last);
  },
  'DELETE requests': ({ scope, request }) => {
    scope.log.clear(request.query.from === 'browser' ? (capture) => capture.fromBrowser : undefined);
    return DONE;
  },
  'GET mark': ({ scope }) => json({ since: scope.log.lastId, lastRule: lastRuleId() }),
  'POST query': query,
  'POST explain': ({ engine, scope, input }) => {
    const { request, since } = input(filterSchema);
    return json({
      text: [
        explainTraffic(scope.log, engine.scopes.root.log, toMatcher(request), since),
        ...explainFindings(scope.log.since(since), engine.findingsOf),
      ].join('\n'),
      mayBeBypassed: mayBeBypassed(scope),
    });
  },
  'POST activity': (call) => json(activity(call)),
  'GET bypassed': ({ scope }) => json({ mayBeBypassed: mayBeBypassed(scope) }),
  'POST bypassed': (call) => json(bypassed(call)),
  'POST verify': (call) => json(verdict(call)),
  'GET har': ({ scope, engine: { options } }) => {
    const { toHar }: typeof HarExport = require('./har-export');
    requireComplete(scope.log);
    const captures = scope.log.since().filter((capture) => capture.method !== 'CONNECT');
    return json(toHar(captures, scope.log.messages, secretTest(options.redact, options.keep)));
  },
};
