import { waitSchema } from '../protocol/schemas';
import { validate } from '../protocol/validate';
import { CONTROL_PATH } from '../protocol/wire';
import type { SpecOptions } from './api';
import { Functions } from './functions';
import { type HttpCall, patienceFor, SERVER, sendHttp } from './http';
import type { Scheduler } from './scheduler';
import type { Trust } from './trust';

export const DEFAULT_TIMEOUT = 5000;

export interface Address {
  url: URL;
  token?: string;
  /** Set for an HTTPS server. */
  trust?: Trust;
  /** The id and the port of a scope. Without one, calls go to the scope that owns the URL's port. */
  scope?: { id: string; port: number };
  browserUrl?: string;
}

export function checkTimeout(timeout: unknown, name = 'timeout'): number {
  return validate(waitSchema, timeout, name);
}

/** Calls the control API of one scope. */
export class Connection {
  readonly functions: Functions = new Functions(this);
  timeout = DEFAULT_TIMEOUT;
  /** Where a reply's `file` is looked for. */
  folder = '.';
  closed = false;
  /** The preset that new mocks and delays go into, instead of the scope. */
  preset?: string;
  /** What the runner's config asks of every spec. */
  specOptions: SpecOptions = {};
  /** Runs before each call, and may change the address. */
  prepare?: () => Promise<void> | undefined;
  /** True for a scope that the user did not ask for, and so cannot mean to close. */
  keepsScope = false;

  /** `known` is the address, or the reason why there is none yet. */
  constructor(
    readonly scheduler: Scheduler,
    public known: Address | string,
  ) {}

  get address(): Address {
    if (typeof this.known === 'string') throw new Error(this.known);
    return this.known;
  }

  callFor(method: string, route: string, body?: unknown, wait = 0): HttpCall {
    const { url, token, scope, trust } = this.address;
    const query = scope ? `${route.includes('?') ? '&' : '?'}scope=${scope.id}` : '';
    return {
      method,
      origin: url.origin,
      path: url.pathname.replace(/\/$/, '') + CONTROL_PATH + route + query,
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: body === undefined ? undefined : JSON.stringify(body),
      patience: patienceFor(this.timeout, wait),
      trust,
    };
  }

  /** `wait` is how long the server may keep the answer back on purpose. */
  async send<Result>(method: string, route: string, body?: unknown, wait?: number): Promise<Result> {
    if (this.prepare) await this.prepare();
    const { status, text } = await sendHttp(this.callFor(method, route, body, wait), SERVER);
    return this.read(status, text);
  }

  read<Result>(status: number, text: string): Result {
    let answer: (Result & { error?: string }) | undefined;
    try {
      answer = JSON.parse(text);
    } catch {
      // Reported below, with the address.
    }
    if (answer && status < 400) return answer;
    throw new Error(
      answer?.error ?? `${this.address.url.origin} answered ${status}, and not as a flowmock server does`,
    );
  }

  /** `title` names what is recorded from here on. */
  async checkpoint(name: string, title?: string): Promise<void> {
    await this.send('POST', `checkpoints/${name}`, { title });
    this.functions.checkpoint(name);
  }

  async restore(name: string): Promise<void> {
    await this.send('POST', `checkpoints/${name}/restore`);
    this.functions.restore(name);
  }
}
