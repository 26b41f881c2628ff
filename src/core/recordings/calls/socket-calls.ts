import type { Message } from '../../../protocol/messages';
import { isObject } from '../../../protocol/validate';
import { Body } from '../../http/body';
import { tryParseJson } from '../../http/json/json-text';
import { RequestView } from '../../http/request-view';

/** The start of a socket.io event or its answer: the type, the number of attachments, the namespace, and the id. */
const ACKED_PACKET = /^4([2356])(\d+-)?(\/[^,]*,)?(\d+)(?=\[)/;

const isSocketIo = ({ query }: RequestView): boolean => query.EIO !== undefined;

/** socket.io's own heartbeat is no part of a conversation: a replay keeps it up by the clock. */
export const isEngineBeat = (socket: RequestView, { bytes, isBinary }: Message): boolean =>
  !isBinary && bytes.length === 1 && '23'.includes(bytes.toString()) && isSocketIo(socket);

function bodyOf(socket: RequestView, { bytes, isBinary }: Message): Body {
  const written = isBinary ? '' : bytes.toString();
  // The id only counts the page's calls.
  const text = isSocketIo(socket) ? written.replace(ACKED_PACKET, '4$1$2$3_') : written;
  // socket.io 2 joins a namespace with a query, which may hold credentials.
  const [, namespace, query] = /^(40\/[^?,]*)\?(.*?),?$/.exec(text) ?? [];
  if (namespace) return new Body(Buffer.from(`${namespace}&${query}`), 'application/x-www-form-urlencoded');
  // Protocols such as socket.io's put a short code before their JSON.
  const [, code, json] = /^([\w/,-]{1,80})([[{].*)$/s.exec(text) ?? [];
  return new Body(code ? Buffer.from(`["${code}",${json}]`) : bytes, '');
}

/** A message that a page sends, as a call: it is a step of its flow, like a POST. */
export function viewOfMessage(socket: RequestView, message: Message): RequestView {
  const { url, origin, thirdParty } = socket;
  return Object.assign(new RequestView('SEND', url, {}, origin), { thirdParty, body: bodyOf(socket, message) });
}

/** A call of JSON-RPC or socket.io, or its answer, whose id the page picks anew on each run. */
interface Numbered {
  /** The same for a call and its answer. */
  key: string;
  id: unknown;
  isAnswer: boolean;
  withId(id: unknown): string;
}

export function numberedOf(text = ''): Numbered | undefined {
  const [start, type = '', , namespace = '', id = ''] = ACKED_PACKET.exec(text) ?? [];
  if (start) {
    const withId = (own: unknown): string => `${start.slice(0, -id.length)}${own}${text.slice(start.length)}`;
    return { key: `${namespace} ${id}`, id, isAnswer: '36'.includes(type), withId };
  }
  const rpc = text.includes('"id"') ? tryParseJson(text) : undefined;
  if (!isObject(rpc) || !('id' in rpc)) return undefined;
  const withId = (own: unknown): string => JSON.stringify({ ...rpc, id: own });
  return { key: JSON.stringify(rpc.id), id: rpc.id, isAnswer: !rpc.method, withId };
}
