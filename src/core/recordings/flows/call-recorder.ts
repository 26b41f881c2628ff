import { type Answer, type Head, JSON_TYPE, NO_BYTES } from '../../http/answer';
import { type Call, travel } from '../calls/call';
import { answerToSave, type Saving, textToSave } from '../calls/saved-answer';
import type { Secrets } from '../calls/secrets';
import { withoutNamedSecrets } from '../calls/stand-ins';
import { variantOf } from '../calls/vary';
import type { Asked, Recorder, SocketRecorder, StreamRecorder } from '../recording-store';
import { redactMessage } from '../redact';
import { Watch } from '../watch';
import { printAnswer, type SavedAnswer } from './answer-file';
import type { FlowRecorder, Visit } from './flow-recorder';
import { MessageCollector } from './socket-recorder';
import { EventCollector, separatorOf } from './stream-recorder';

/** Records one call into a flow. */
export class CallRecorder implements Recorder {
  readonly isLongPoll: boolean;
  private readonly visit: Visit;

  constructor(
    private readonly flow: FlowRecorder,
    private readonly asked: Asked,
    private readonly call: Call,
    private readonly secrets: Secrets,
    private readonly isWanted: (head: Head) => boolean,
  ) {
    travel(asked.journey, call, asked.time, true);
    this.visit = flow.begin(call, asked.time, new Watch(asked.journey), asked.message);
    this.isLongPoll = flow.isLongPoll(call);
  }

  save(answer: Answer, time = Date.now()): boolean {
    try {
      if (!this.isWanted(answer)) return false;
      this.store({ answer: answerToSave(answer, this.saving(time)) }, answer, time);
      return true;
    } finally {
      this.giveUp(time, answer.status);
    }
  }

  startStream(head: Head): StreamRecorder | undefined {
    const separator = separatorOf(head);
    if (!separator || !this.isWanted(head)) return undefined;
    const whole = { ...head, body: NO_BYTES };
    const answer = answerToSave(whole, this.saving());
    const clean = (text: string): string => {
      const { body } = withoutNamedSecrets({ ...head, body: Buffer.from(text) }, this.secrets, Date.now());
      return textToSave(body.toString(), this.saving());
    };
    const collector = new EventCollector(separator, this.visit.watch, clean);
    return {
      add: (chunk) => collector.add(chunk),
      save: (open) => {
        if (!open) collector.end();
        this.store({ answer, stream: { events: collector.events, open } }, whole, Date.now());
      },
    };
  }

  startSocket(head: Head): SocketRecorder | undefined {
    if (!this.isWanted(head)) return undefined;
    const { 'sec-websocket-accept': _proof, connection: _connection, upgrade: _upgrade, ...headers } = head.headers;
    const whole = { ...head, headers, body: NO_BYTES };
    const answer = answerToSave(whole, this.saving());
    const { secrets } = this;
    const clean = (text: string, isSent: boolean): string => {
      const body = Buffer.from(
        isSent ? secrets.hideSent(redactMessage(text, secrets.isSentSecret)) : redactMessage(text, secrets.isSecret),
      );
      const named = withoutNamedSecrets(
        { status: 200, headers: { 'content-type': JSON_TYPE }, body },
        secrets,
        Date.now(),
      );
      return textToSave(named.body.toString(), this.saving());
    };
    const collector = new MessageCollector(this.visit.watch, clean);
    return Object.assign(collector, {
      save: () => this.store({ answer, stream: { events: collector.events, open: true } }, whole, Date.now()),
    });
  }

  leavePending(): void {
    this.flow.leavePending(this.visit, Date.now(), this.asked.request.headers);
  }

  /** Leaves a request that is pending as that. */
  giveUp(time = Date.now(), status?: number): void {
    this.visit.watch.close();
    if (status !== undefined || !this.visit.entry) this.flow.skip(this.visit, time, status);
  }

  private saving(time = Date.now()): Saving {
    const { journey, front } = this.asked;
    return { variables: this.call.variables, journey, front, secrets: this.secrets, time };
  }

  private store(saved: SavedAnswer, { status, headers, body }: Answer, ended: number): void {
    const { id, key } = this.call;
    const asked = this.asked.request.headers;
    const type = status === 200 ? headers['content-type']?.toString().split(';')[0] : undefined;
    this.flow.save(this.visit, {
      file: printAnswer(id, key, saved),
      status,
      body,
      vary: variantOf(asked, headers),
      form: { accept: asked.accept ?? '', type },
      ended,
      isStream: saved.stream !== undefined,
    });
  }
}
