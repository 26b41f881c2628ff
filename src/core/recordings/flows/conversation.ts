// Decides which of a socket's recorded messages are due, and whether the page's are among them.
import { isObject } from '../../../protocol/validate';
import { tryParseJson } from '../../http/json/json-text';
import { ACKED_PACKET } from '../calls/socket-calls';
import type { Cue, StreamEvent } from '../recording-store';
import type { Watch } from '../watch';

/** A call of JSON-RPC or socket.io, or its answer, whose id the page picks anew on each run. */
interface Numbered {
  /** The same for a call and its answer. */
  key: string;
  id: unknown;
  isAnswer: boolean;
  withId(id: unknown): string;
}

function numberedOf(text = ''): Numbered | undefined {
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

export class Conversation {
  /** Each run of messages follows one step, and comes only if that step does. */
  private runs: Array<{ cue?: Cue; events: StreamEvent[] }> = [{ events: [] }];
  /** By call: the recorded messages that the page has not sent yet. */
  private readonly unsent = new Map<string | undefined, string[]>();
  private readonly ids = new Map<string, unknown>();

  constructor(events: StreamEvent[]) {
    for (const event of events) {
      const { after, call, sent } = event;
      if (after) this.runs.push({ cue: after, events: [] });
      if (sent === undefined) this.runs.at(-1)?.events.push(event);
      else if (!this.unsent.get(call)?.push(sent)) this.unsent.set(call, [sent]);
    }
  }

  /** Takes a message of the page, and says how it fits this socket's recording. */
  hear(call: string | undefined, text: string): 'fits' | 'unknown' | 'excess' {
    const left = call === undefined ? undefined : this.unsent.get(call);
    if (!left?.length) return left ? 'excess' : 'unknown';
    const [recorded, live] = [numberedOf(left.shift()), numberedOf(text)];
    if (recorded && live && !live.isAnswer && recorded.id !== live.id) this.ids.set(recorded.key, live.id);
    return 'fits';
  }

  takeDue(watch: Watch): StreamEvent[] {
    const isDue = ({ cue }: { cue?: Cue }): boolean => cue === undefined || watch.has(cue);
    const due = this.runs.filter(isDue).flatMap(({ events }) => events);
    this.runs = this.runs.filter((run) => !isDue(run));
    return due.map((event) => {
      const answer = this.ids.size > 0 ? numberedOf(event.text) : undefined;
      return answer?.isAnswer && this.ids.has(answer.key) ? { text: answer.withId(this.ids.get(answer.key)) } : event;
    });
  }
}
