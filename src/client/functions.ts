import { replySchema } from '../protocol/schemas';
import type { CapturedRequest } from '../protocol/types';
import { messageOf, validate } from '../protocol/validate';
import type { Difference, WireCallResult, WireMessage } from '../protocol/wire';
import type { CallSite } from './call-site';
import type { Caller } from './channel';
import { type Channel, openChannel, type Question } from './channel';
import { decodeRequest, encodeReply } from './encode';
import { runOutside } from './scheduler';
import { Supervisor } from './supervisor';

export interface UserFunction {
  /** A definition also says why it does not match. */
  run(request: CapturedRequest, decline?: (difference: Difference) => void): unknown;
  /** Set in place of `run` for the messages of a socket. */
  onMessage?(message: WireMessage, request: CapturedRequest): Promise<WireMessage | undefined>;
  site: CallSite;
  /** Set on `$httpBackend` definitions, among which the oldest is tried first while this is true. */
  oldestFirst?(): boolean;
}

/** What the functions need of their connection. */
interface Owner extends Caller {
  readonly folder: string;
  readonly scheduler: { supervisor?: Supervisor };
  send(method: string, route: string, body: unknown): Promise<unknown>;
}

/** Match and reply functions. They stay in this process with their closures, and the server calls them by number. */
export class Functions {
  private readonly byId = new Map<number, UserFunction>();
  private lastId = 0;
  private channel?: Promise<Channel>;
  private failures: unknown[] = [];
  /** What to undo in this process when the server goes back to each checkpoint. The first is for `reset`. */
  private readonly layers: Array<{ name?: string; undo: Array<() => void> }> = [{ undo: [] }];

  constructor(private readonly connection: Owner) {}

  add(entry: UserFunction): number {
    const id = ++this.lastId;
    this.byId.set(id, entry);
    this.onRestore(() => this.byId.delete(id));
    return id;
  }

  async channelId(): Promise<string> {
    const forget = (): void => {
      if (this.channel === opening) this.channel = undefined;
    };
    const opening: Promise<Channel> =
      this.channel ?? openChannel(this.connection, (question, channel) => void this.answer(question, channel), forget);
    this.channel = opening;
    opening.catch(forget);
    return (await opening).id;
  }

  onRestore(undo: () => void): void {
    this.layers.at(-1)?.undo.push(undo);
  }

  checkpoint(name: string): void {
    this.layers.push({ name, undo: [] });
  }

  restore(name: string): void {
    const index = this.layers.findLastIndex((layer) => layer.name === name);
    if (index > 0)
      for (const undo of this.layers
        .splice(index)
        .flatMap((layer) => layer.undo)
        .reverse())
        undo();
  }

  /** Under a checkpoint the functions stay, since going back to it brings their mocks back. */
  reset(): void {
    if (this.layers.length === 1) for (const undo of this.layers[0]?.undo.splice(0).reverse() ?? []) undo();
  }

  /** Errors from functions that no test runner was there to take. */
  takeFailures(): unknown[] {
    return this.failures.splice(0);
  }

  async close(): Promise<void> {
    const channel = await this.channel?.catch(() => undefined);
    await channel?.close();
  }

  private async findMatch(ids: number[], request: CapturedRequest): Promise<WireCallResult> {
    const differences: Record<number, Difference> = {};
    const reversed = ids.filter((id) => this.byId.get(id)?.oldestFirst?.());
    for (const id of ids.map((one) => (this.byId.get(one)?.oldestFirst?.() ? (reversed.pop() as number) : one))) {
      const decline = (difference: Difference): unknown => Object.assign(differences, { [id]: difference });
      if (await this.byId.get(id)?.run(request, decline)) return { matched: id };
    }
    return { differences };
  }

  private async evaluate(question: Question): Promise<WireCallResult> {
    const request = decodeRequest(question.request);
    if ('match' in question) return this.findMatch(question.match, request);
    const entry = this.byId.get(question.reply);
    if (!entry) return { error: 'its spec has ended' };
    if (question.message) return { message: await entry.onMessage?.(question.message, request) };
    const reply = await entry.run(request);
    try {
      return { response: validate(replySchema, encodeReply(reply, this.connection.folder), 'it') };
    } catch (error) {
      throw entry.site.blame(`The reply function returned a bad reply: ${messageOf(error)}`);
    }
  }

  private async answer(question: Question, channel: string): Promise<void> {
    const layer = this.layers.at(-1);
    const report = (error: unknown): WireCallResult => {
      const supervisor = this.connection.scheduler.supervisor ?? Supervisor.current;
      // Its spec is over, and the one that runs now is not to blame.
      if (layer && !this.layers.includes(layer))
        console.error('flowmock: a function failed after its spec had ended:', error);
      else if (supervisor) supervisor.report(error);
      else this.failures.push(error);
      return { error: messageOf(error) };
    };
    // If this cannot be sent, the server is gone, and so is the request that waited.
    const send = (result: WireCallResult): Promise<{ refusal?: string }> =>
      this.connection.send('POST', `calls/${channel}.${question.call}`, result).catch(() => ({})) as Promise<object>;
    const result = await runOutside(() => this.evaluate(question)).catch(report);
    const { refusal } = await send(result);
    if (!refusal || !('reply' in question)) return;
    // The spec has its failure before the page has the reply, which is not changed.
    const failure = report(this.byId.get(question.reply)?.site.blame(refusal) ?? new Error(refusal));
    if ((await send({ response: { ...result.response, unchecked: true } })).refusal) await send(failure);
  }
}
