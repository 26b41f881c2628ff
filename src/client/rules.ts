// Mocks, delays, holds and event streams: the calls that leave something on the server.
import type { CapturedRequest, Delay, Match, Reply } from '../protocol/types';
import { isObject } from '../protocol/validate';
import type { WireReply, WireRule } from '../protocol/wire';
import type { EventStream, Gate, Handle, Ready } from './api';
import { CallSite } from './call-site';
import { Captures } from './captures';
import type { Connection } from './connection';
import { encodeMatch, encodeReply } from './encode';
import type { UserFunction } from './functions';
import { createLive } from './live';
import { prepared } from './scheduler';
import { readValue } from './source';

/** A match function with the parts that only `$httpBackend` sets. */
interface Definition extends Omit<UserFunction, 'site'> {
  label: string;
  method?: string;
}

type Register = (run: UserFunction['run']) => number;

interface Declaration<Members> {
  route: 'mocks' | 'delays' | 'holds' | 'streams' | 'sockets';
  match: Match | Definition;
  /** Runs at the spec line, so that later changes to the arguments do not count. Its result runs in the task. */
  fields?(): (register: Register) => object;
  /** True for a rule that would keep requests waiting if this process died. */
  needsOwner?: boolean;
  members(id: () => number): Members;
}

const isDefinition = (match: unknown): match is Definition => isObject(match) && typeof match.run === 'function';

function definitionOf(match: Match | Definition): Definition | undefined {
  if (isDefinition(match)) return match;
  return typeof match === 'function'
    ? { run: (request) => match(request), label: match.name ? `${match.name}()` : 'a function match' }
    : undefined;
}

export function declare<Members extends object>(
  connection: Connection,
  declaration: Declaration<Members>,
): Ready<Members> {
  const { route, match, fields = () => () => ({}) } = declaration;
  const site = new CallSite();
  const into = connection.preset === undefined ? '' : `?preset=${encodeURIComponent(connection.preset)}`;
  const definition = definitionOf(match);
  const request = prepared(() => (definition ? { method: definition.method } : encodeMatch(match as string)));
  const finishFields = prepared(fields);
  let id = 0;
  const members = declaration.members(() => id);
  const task = async (): Promise<Members> => {
    let needsOwner = declaration.needsOwner || definition !== undefined;
    const more = finishFields()((run) => {
      needsOwner = true;
      return connection.functions.add({ run, site });
    });
    const rule: WireRule = {
      request: request(),
      source: site.place,
      matchCall: definition && { id: connection.functions.add({ ...definition, site }), label: definition.label },
      channel: needsOwner ? await connection.functions.channelId() : undefined,
    };
    ({ id } = await connection.send<{ id: number }>('POST', route + into, { ...rule, ...more }));
    return members;
  };
  return Object.assign(connection.scheduler.run(route, task, site), members);
}

/** Queues one control call whose route or body is known only by then. */
export function command(
  connection: Connection,
  method: string,
  route: () => string,
  body?: () => unknown,
): Promise<void> {
  return connection.scheduler.run(method, async () => {
    await connection.send(method, route(), body?.());
  });
}

/** `onId` gets a way to the mock's id, which is known once the call has had its turn. */
export function mock(
  connection: Connection,
  match: Match | Definition,
  reply: Reply,
  onId?: (id: () => number) => void,
): Ready<Handle> {
  return declare(connection, {
    route: 'mocks',
    match,
    fields() {
      const entries = [reply]
        .flat()
        .map((one) => (typeof one === 'function' ? one : encodeReply(one, connection.folder)));
      return (register) => {
        const replies = entries.map((one): WireReply => (typeof one === 'function' ? { call: register(one) } : one));
        return { response: Array.isArray(reply) ? replies : replies[0] };
      };
    },
    members(id) {
      onId?.(id);
      return { remove: () => command(connection, 'DELETE', () => `mocks/${id()}`) };
    },
  });
}

export function delay(connection: Connection, match: Match, length: Delay): Ready<Handle> {
  return declare(connection, {
    route: 'delays',
    match,
    fields: () => () => ({ delay: length }),
    members: (id) => ({ remove: () => command(connection, 'DELETE', () => `delays/${id()}`) }),
  });
}

export function hold(connection: Connection, match: Match): Ready<Gate> {
  const members = (id: () => number): Gate => {
    const releaseOne = (which?: Match | CapturedRequest): Promise<void> => {
      const known = isObject(which) && 'id' in which ? (which.id as number) : undefined;
      const waiting = new Captures(
        connection,
        known ? undefined : (which as Match),
        {},
        { more: () => ({ hold: id(), id: known }) },
      );
      // It keeps its turn while it waits, so that two releases in a row let two requests go.
      return connection.scheduler.run('release', async () => {
        const oldest = await readValue(waiting.oldestHeld(), connection.timeout, () => {});
        await connection.send('POST', `holds/${id()}/release`, { request: oldest.id });
      });
    };
    return {
      release: (which) =>
        which === undefined ? command(connection, 'DELETE', () => `holds/${id()}`) : releaseOne(which),
      releaseNext: () => releaseOne(),
      requests: () =>
        createLive(
          connection.scheduler,
          'held',
          new Captures(connection, undefined, {}, { more: () => ({ hold: id() }) }).all(),
        ),
    };
  };
  return declare(connection, { route: 'holds', match, needsOwner: true, members });
}

export function eventStream(connection: Connection, match: Match): Ready<EventStream> {
  const members = (id: () => number): EventStream => ({
    push(data, options) {
      const event = prepared(() => ({
        ...options,
        id: options?.id?.toString(),
        data: typeof data === 'string' ? data : JSON.stringify(data),
      }));
      return command(connection, 'POST', () => `streams/${id()}/events`, event);
    },
    close: () => command(connection, 'POST', () => `streams/${id()}/close`),
    remove: () => command(connection, 'DELETE', () => `mocks/${id()}`),
  });
  return declare(connection, { route: 'streams', match, needsOwner: true, members });
}
