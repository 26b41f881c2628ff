// socket.io starts by polling, and which message goes in which request is a matter of timing. So where a script or a
// recording has the socket, the page's polling is translated onto a WebSocket, and only that is seen by the later stages.
import { fromWireMessage } from '../../../protocol/messages';
import { InputError, isObject } from '../../../protocol/validate';
import type { Engine } from '../../engine/engine';
import type { Exchange } from '../../exchange/exchange';
import { textAnswer } from '../../http/answer';
import { tryParseJson } from '../../http/json/json-text';
import type { Revision } from '../../http/polling-packets';
import { peekBody } from '../../http/read-body';
import type { RequestView } from '../../http/request-view';
import type { Mock } from '../../state/rules';
import type { Scope } from '../../state/scope';
import { askedOf } from '../asked';
import { chooseRule } from '../choose-rule';
import { PollingSession } from './polling-session';
import { openStandIn } from './stand-in';

type Run = (handshake: Exchange) => void;

const sessionsByScope = new WeakMap<Scope, Map<string, PollingSession>>();

/** The URL that the same client has with `transports: ['websocket']`. */
function socketUrlOf({ path, url }: RequestView): string {
  const fields = url.slice(path.length + 1).split('&');
  const kept = fields.filter((field) => !/^(t|b64)=/.test(field));
  return `${path}?${kept.map((field) => (field === 'transport=polling' ? 'transport=websocket' : field)).join('&')}`;
}

async function hasSocket(exchange: Exchange, engine: Engine, url: string): Promise<boolean> {
  const { capture, route, scope } = exchange;
  const { upstreams, defaults } = engine;
  const answersPolls = (mock: Mock): boolean => scope.rules.answersHttp(mock) && !mock.replies[0]?.passThrough;
  const isSocket = (mock: Mock): boolean => mock.socket !== undefined;
  const plain = await chooseRule(exchange, defaults.rules, 'mocks', answersPolls);
  const script = await chooseRule(exchange, defaults.rules, 'mocks', isSocket, capture.asIf({ url }));
  if (plain || script) return (script?.id ?? 0) > (plain?.id ?? 0);
  const upstream = upstreams.find(route, scope);
  if (!upstream?.recordsSockets || route.host === 'refuse') return false;
  const mode = upstreams.modeFor(route, scope, upstream);
  if (mode !== 'mock') return mode !== 'proxy';
  return upstream.store?.knows?.({ ...askedOf(exchange), request: capture.asIf({ method: 'WS', url }) }) ?? false;
}

/** Gives false if the socket is refused, as by a backend that takes only polling. */
async function open(
  exchange: Exchange,
  engine: Engine,
  sessions: Map<string, PollingSession>,
  run: Run,
): Promise<boolean> {
  const { capture, res } = exchange;
  const url = socketUrlOf(capture);
  if (!(await hasSocket(exchange, engine, url))) return false;
  const socket = await openStandIn(exchange, url, engine.limits, run);
  const leave = (): void => socket.terminate();
  let cookies: string[] | undefined;
  let isOpen = false;
  res.once('close', leave);
  if (exchange.gone) leave();
  return new Promise((resolve) => {
    const refuse = (why: string): void => resolve(isOpen && exchange.send(textAnswer(502, why), 'refused'));
    const onClose = (): void => refuse('The socket was closed before its greeting');
    socket.once('upgrade', ({ headers }) => {
      [isOpen, cookies] = [true, headers['set-cookie']];
    });
    socket.once('close', onClose).once('message', (bytes: Buffer) => {
      const greeting = bytes.toString('latin1', 0, 1) === '0' ? tryParseJson(bytes.toString('utf8', 1)) : undefined;
      if (!isObject(greeting)) return refuse("The socket's first message is no socket.io greeting");
      res.off('close', leave);
      socket.off('close', onClose);
      // A script or a recording greets every page with the same id.
      const sid = sessions.has(String(greeting.sid)) ? crypto.randomUUID() : String(greeting.sid);
      const first = fromWireMessage({ text: `0${JSON.stringify({ ...greeting, sid, upgrades: [] })}` });
      const session = new PollingSession(socket, capture.query.EIO as Revision, first, () => sessions.delete(sid));
      sessions.set(sid, session);
      resolve(session.answerPoll(exchange, cookies && { 'set-cookie': cookies }));
    });
  });
}

async function receive(exchange: Exchange, { limits }: Engine, session: PollingSession): Promise<boolean> {
  const body = await peekBody(exchange.req, limits.bodyBytes);
  if (!body) throw new InputError(`The body is larger than ${limits.bodyBytes} bytes (limits.bodyBytes)`, 413);
  return session.answerPost(exchange, body);
}

export function answerPolling(exchange: Exchange, engine: Engine, run: Run): boolean | Promise<boolean> {
  const { capture, scope, mocking } = exchange;
  const { EIO, transport, sid, j: jsonp } = capture.query;
  if ((EIO !== '3' && EIO !== '4') || transport !== 'polling' || jsonp || !mocking.applies) return false;
  const sessions = sessionsByScope.get(scope) ?? new Map<string, PollingSession>();
  sessionsByScope.set(scope, sessions);
  if (sid === undefined) return capture.method === 'GET' && open(exchange, engine, sessions, run);
  const session = sessions.get(String(sid));
  if (!session) return false;
  return capture.method === 'POST' ? receive(exchange, engine, session) : session.answerPoll(exchange);
}
