import { numberedOf } from '../calls/socket-calls';
import type { Cue, StreamEvent } from '../recording-store';
import type { Watch } from '../watch';

interface Run {
  cue?: Cue;
  events: StreamEvent[];
}

export class Conversation {
  /** Each run of messages follows one step, and comes only if that step does. */
  private runs: Run[] = [{ events: [] }];
  /** By call: the recorded messages that the page has not sent yet. */
  private readonly unsent = new Map<string | undefined, string[]>();
  /** For each recorded call that has a number: its number now, once the page has made it. */
  private readonly ids = new Map<string, unknown>();

  constructor(events: StreamEvent[]) {
    for (const event of events) {
      const { after, call, sent } = event;
      if (after) this.runs.push({ cue: after, events: [] });
      const numbered = numberedOf(sent);
      if (numbered && !numbered.isAnswer) this.ids.set(numbered.key, undefined);
      if (sent === undefined) this.runs.at(-1)?.events.push(event);
      else if (!this.unsent.get(call)?.push(sent)) this.unsent.set(call, [sent]);
    }
  }

  /** Takes a message of the page, and says how it fits this socket's recording. */
  hear(call: string | undefined, text: string): 'fits' | 'unknown' | 'excess' {
    const left = call === undefined ? undefined : this.unsent.get(call);
    if (!left?.length) return left ? 'excess' : 'unknown';
    const [recorded, live] = [numberedOf(left.shift()), numberedOf(text)];
    if (recorded && live && !live.isAnswer) this.ids.set(recorded.key, live.id);
    return 'fits';
  }

  takeDue(watch: Watch): StreamEvent[] {
    const isDue = ({ cue, events: [first] }: Run): boolean => {
      if (cue !== undefined && !watch.has(cue)) return false;
      const answer = numberedOf(first?.text);
      return !answer?.isAnswer || !this.ids.has(answer.key) || this.ids.get(answer.key) !== undefined;
    };
    const due = new Set(this.runs.filter(isDue));
    this.runs = this.runs.filter((run) => !due.has(run));
    return [...due].flatMap(({ events }) => events.map((event) => this.renumbered(event)));
  }

  private renumbered(event: StreamEvent): StreamEvent {
    const answer = this.ids.size > 0 ? numberedOf(event.text) : undefined;
    const id = answer?.isAnswer ? this.ids.get(answer.key) : undefined;
    return answer && id !== undefined && id !== answer.id ? { text: answer.withId(id) } : event;
  }
}
