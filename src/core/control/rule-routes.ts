import { callResultSchema, eventSchema, socketSchema } from '../../protocol/control-schemas';
import { fromWireMessage } from '../../protocol/messages';
import { delayRuleSchema, mockSchema, ruleSchema } from '../../protocol/schemas';
import { fields, InputError, messageOf, wholeNumber } from '../../protocol/validate';
import type { WireCallResult, WireRule } from '../../protocol/wire';
import { controlReplySource } from '../engine/reply-source';
import type { Answer } from '../http/answer';
import type { EventStream } from '../state/event-stream';
import { prepareReplies } from '../state/prepare-reply';
import type { RuleIndexes, RuleKind, RuleKinds } from '../state/rule-book';
import { createRule, describeRule, type Rule, streamOf } from '../state/rules';
import { SocketScript } from '../state/socket-script';
import type { Handler } from './route';
import { type Call, DONE, json, type Routes } from './route';

function add<Kind extends RuleKind>(
  call: Call,
  kind: Kind,
  input: WireRule,
  more: Omit<RuleKinds[Kind], keyof Rule>,
): Answer {
  const rule = createRule(input, call.engine.scopes.channel(input.channel));
  const { preset } = call.request.query;
  const book = preset === undefined ? call.scope.rules : call.scope.rules.presets.get(String(preset));
  if (!book) throw new InputError(`There is no preset named ${preset} to add to`, 404);
  if (preset !== undefined && (kind === 'holds' || ('replies' in more && (more.replies as unknown[]).length === 0)))
    throw new InputError('A preset holds only mocks and delays');
  book.add(kind, { ...rule, ...more } as RuleKinds[Kind]);
  return json({ id: rule.id }, 201);
}

const remove =
  (kind: RuleKind): Handler =>
  ({ scope, id }) => {
    scope.rules.remove(kind, Number(id));
    return DONE;
  };

/** The rules that apply in a scope, in the order in which they are tried. */
function list<Kind extends RuleKind>(kind: Kind, describe: (rule: RuleKinds[Kind], call: Call) => object): Handler {
  return (call) => {
    const rules = [call.engine.defaults, call.scope]
      .flatMap(({ rules: book }: { rules: RuleIndexes }) => book[kind].all())
      .reverse()
      .slice(0, Number(call.request.query.limit) || undefined);
    const shared = (rule: Rule): object => ({
      id: rule.id,
      match: describeRule(rule),
      default: !call.scope.rules[kind].get(rule.id),
    });
    return json(rules.map((rule) => ({ ...shared(rule), ...describe(rule, call) })));
  };
}

function streamNamed({ scope, id }: Call): EventStream {
  const mock = scope.rules.mocks.get(Number(id));
  if (mock?.replies.length !== 0 || mock.socket)
    throw new InputError('This event stream has ended: its spec is over, or reset() removed it', 404);
  return streamOf(mock);
}

/** A result that is not valid still ends the wait of the request that asked for it. */
function answerCall(call: Call): Answer {
  const [channel, number] = call.id.split('.');
  const settle = (result: WireCallResult): string | undefined =>
    call.engine.scopes.channel(channel)?.answer(Number(number), result);
  try {
    return json({ refusal: settle(call.input(callResultSchema)) });
  } catch (error) {
    settle({ error: messageOf(error) });
    throw error;
  }
}

export const ruleRoutes: Routes = {
  'POST mocks': (call) => {
    const input = call.input(mockSchema);
    const replies = call.engine.vet(
      input.request,
      prepareReplies(input.response, controlReplySource(call.engine, call.document)),
    );
    if (!input.channel && replies.some((reply) => reply.call !== undefined))
      throw new InputError('channel is required with call');
    return add(call, 'mocks', input, { replies });
  },
  'GET mocks': list('mocks', (mock, { scope }) => ({
    replies: mock.replies.map(({ call, fault, passThrough, answer }) =>
      call === undefined ? (fault ?? (passThrough ? 'pass through' : answer.status)) : 'function',
    ),
    isSocket: mock.socket !== undefined,
    uses: scope.rules.usesOf(mock),
    usedUp: !scope.rules.hasRepliesLeft(mock),
  })),
  'GET mocks/:id': ({ scope, id }) => json({ exists: scope.rules.mocks.get(Number(id)) !== undefined }),
  'DELETE mocks/:id': remove('mocks'),

  'POST delays': (call) => {
    const input = call.input(delayRuleSchema);
    return add(call, 'delays', input, { delay: input.delay });
  },
  'GET delays': list('delays', ({ delay }) => ({ delay })),
  'DELETE delays/:id': remove('delays'),

  'POST holds': (call) => add(call, 'holds', call.input(ruleSchema), { waiting: new Map() }),
  'GET holds': list('holds', ({ waiting }) => ({
    held: [...waiting.keys()].map(({ method, path }) => `${method} ${path}`),
  })),
  'POST holds/:id/release': ({ scope, id, input }) => {
    const { request } = input(fields({ request: wholeNumber(1) }));
    for (const [capture, release] of scope.rules.holds.get(Number(id))?.waiting ?? [])
      if (capture.id === request) release();
    return DONE;
  },
  'DELETE holds/:id': remove('holds'),

  'POST streams': (call) => add(call, 'mocks', call.input(ruleSchema), { replies: [] }),
  'POST streams/:id/events': (call) => {
    const stream = streamNamed(call);
    if (stream.closed) throw new InputError('This event stream is closed', 409);
    stream.push(call.input(eventSchema));
    return DONE;
  },
  'POST streams/:id/close': (call) => {
    streamNamed(call).close();
    return DONE;
  },

  'POST sockets': (call) => {
    const input = call.input(socketSchema);
    const greeting = input.greeting && fromWireMessage(input.greeting);
    return add(call, 'mocks', input, { replies: [], socket: new SocketScript(input.protocol, greeting) });
  },

  'GET channel': ({ engine, res }) => {
    engine.scopes.openChannel(res);
    return undefined;
  },
  'POST calls/:id': answerCall,
};
