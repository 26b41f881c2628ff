import type { Message } from '../../../protocol/messages';
import { Body } from '../../http/body';
import { RequestView } from '../../http/request-view';

/** The start of a socket.io event or its answer: the type, the number of attachments, the namespace, and the id. */
export const ACKED_PACKET = /^4([2356])(\d+-)?(\/[^,]*,)?(\d+)(?=\[)/;

export const isSocketIo = ({ query }: RequestView): boolean => query.EIO !== undefined;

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
