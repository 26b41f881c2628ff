import type { Message } from '../../../protocol/messages';
import { Body } from '../../http/body';
import { RequestView } from '../../http/request-view';

/** A message that a page sends, as a call: it is a step of its flow, like a POST. */
export function viewOfMessage({ url, origin, thirdParty }: RequestView, { bytes, isBinary }: Message): RequestView {
  // Protocols such as socket.io's put a short code before their JSON.
  const [, code, json] = (!isBinary && /^([\w/,-]{1,40})([[{].*)$/s.exec(bytes.toString())) || [];
  const body = new Body(code ? Buffer.from(`["${code}",${json}]`) : bytes, '');
  return Object.assign(new RequestView('SEND', url, {}, origin), { thirdParty, body });
}
