import type { Delay } from '../../protocol/types';
import { InputError } from '../../protocol/validate';
import type { WireRule } from '../../protocol/wire';
import { Matcher } from '../match/matcher';
import type { Capture } from './capture';
import type { Channel } from './channel';
import type { EventStream } from './event-stream';
import type { PreparedReply } from './prepare-reply';
import type { SocketScript } from './socket-script';

export interface Rule extends Pick<WireRule, 'matchCall'> {
  /** Where it was declared. A file works that out only when a report asks. */
  readonly source?: { toString(): string };
  readonly id: number;
  readonly matcher: Matcher;
  readonly channel?: Channel;
  /** The preset that it came from. */
  readonly preset?: string;
  everUsed?: boolean;
}

export interface Mock extends Rule {
  /** None for an event stream or a socket. */
  readonly replies: PreparedReply[];
  /** True for a mock of an old tool, whose GET does not answer a HEAD. */
  readonly isLiteral?: boolean;
  stream?: EventStream;
  readonly socket?: SocketScript;
}

export interface DelayRule extends Rule {
  readonly delay: Delay;
}

export interface Hold extends Rule {
  /** A way to release each request that it keeps waiting, oldest first. */
  readonly waiting: Map<Capture, () => void>;
}

let lastId = 0;

export function lastRuleId(): number {
  return lastId;
}

export function createRule({ request, source, matchCall }: WireRule, channel?: Channel): Rule {
  if (matchCall && !channel) throw new InputError('channel is required with matchCall');
  return { id: ++lastId, matcher: new Matcher(request), source, matchCall, channel };
}

/** A preset's rule as the newest of all. Specs share a preset, so none has to use all of it. */
export function copyRule<Kind extends Rule>(rule: Kind, preset: string): Kind {
  return { ...rule, id: ++lastId, preset, everUsed: true };
}

/** `GET /a (e2e/a.e2e.ts:14)` */
export function describeRule({ matcher, matchCall, source }: Rule): string {
  return `${matchCall?.label ?? matcher}${source ? ` (${source})` : ''}`;
}

/** The reply for a mock that has answered `uses` times, unless it is used up. */
export function replyAt({ replies }: Mock, uses: number): PreparedReply | undefined {
  let left = uses;
  for (const reply of replies) {
    left -= reply.times ?? 1;
    if (left < 0) return reply;
  }
  const last = replies.at(-1);
  return last?.times === undefined ? last : undefined;
}

export function streamOf(mock: Mock): EventStream {
  mock.stream ??= new (require('./event-stream').EventStream)() as EventStream;
  return mock.stream;
}
