// Decides which of a socket's recorded messages are due.
import { isObject } from '../../../protocol/validate';
import { tryParseJson } from '../../http/json/json-text';
import type { Cue, StreamEvent } from '../recording-store';
import type { Watch } from '../watch';

function rpcOf(text: string | undefined): Record<string, unknown> | undefined {
  const value = text?.includes('"id"') ? tryParseJson(text) : undefined;
  return isObject(value) && 'id' in value ? value : undefined;
}

export class Conversation {
  /** Each run of messages follows one step, and comes only if that step does. */
  private runs: Array<{ cue?: Cue; events: StreamEvent[] }> = [{ events: [] }];
  /** By JSON-RPC method: the ids of the recorded calls that the page has not made yet. */
  private readonly calls = new Map<unknown, unknown[]>();
  private readonly ids = new Map<unknown, unknown>();

  constructor(events: StreamEvent[]) {
    for (const event of events) {
      const { method, id } = rpcOf(event.sent) ?? {};
      if (method && !this.calls.get(method)?.push(id)) this.calls.set(method, [id]);
      if (event.after) this.runs.push({ cue: event.after, events: [] });
      if (event.sent === undefined) this.runs.at(-1)?.events.push(event);
    }
  }

  hear(text: string): void {
    const { method, id } = rpcOf(text) ?? {};
    const recorded = this.calls.get(method)?.shift();
    if (recorded !== undefined && recorded !== id) this.ids.set(recorded, id);
  }

  takeDue(watch: Watch): StreamEvent[] {
    const isDue = ({ cue }: { cue?: Cue }): boolean => cue === undefined || watch.has(cue);
    const due = this.runs.filter(isDue).flatMap(({ events }) => events);
    this.runs = this.runs.filter((run) => !isDue(run));
    return due.map((event) => {
      const reply = this.ids.size > 0 ? rpcOf(event.text) : undefined;
      return reply && !reply.method && this.ids.has(reply.id)
        ? { text: JSON.stringify({ ...reply, id: this.ids.get(reply.id) }) }
        : event;
    });
  }
}
