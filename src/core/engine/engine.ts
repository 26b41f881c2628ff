import { printable } from '../../protocol/escapes';
import { isHttpUrl } from '../../protocol/hosts';
import type { Limits, ServerOptions } from '../../protocol/options';
import { InputError, messageOf } from '../../protocol/validate';
import type { WireMatch } from '../../protocol/wire';
import { DEFAULT_LIMITS } from '../http/limits';
import type { RequestView } from '../http/request-view';
import { Matcher } from '../match/matcher';
import type { Capture } from '../state/capture';
import type { PreparedReply } from '../state/prepare-reply';
import { Scope } from '../state/scope';
import { type OpenPort, Scopes } from '../state/scopes';
import { Upstreams } from '../upstream/upstreams';
import { checkFolder } from './check-options';
import type * as Checks from './contracts';
import type * as Usage from './usage-report';

/** Holds what all requests share. */
export class Engine {
  readonly limits: Limits;
  readonly scopes: Scopes;
  readonly upstreams: Upstreams;
  /** Set where an upstream has `openapi`. */
  readonly contracts?: Checks.Contracts;
  /** False for a tool that checks the mocks itself. */
  vetsMocks = true;
  private readonly began = Date.now();
  private isClosed = false;
  /** The rules and modes under every scope's own. */
  defaults: Scope;

  /** Takes checked options. `mounted` says that the engine is a middleware in someone else's server. */
  constructor(
    readonly options: ServerOptions,
    readonly mounted: boolean,
    openPort: OpenPort,
  ) {
    if (options.app && !isHttpUrl(options.app)) checkFolder('app', options.app);
    if (options.files) checkFolder('files', options.files);
    this.limits = { ...DEFAULT_LIMITS, ...options.limits };
    this.defaults = new Scope(this.limits);
    this.scopes = new Scopes(this.limits, openPort);
    this.upstreams = new Upstreams(options, mounted, () => this.defaults.backends.modes);
    if (this.upstreams.list.some((upstream) => upstream.options.openapi)) {
      const { Contracts }: typeof Checks = require('./contracts');
      this.contracts = new Contracts(this.upstreams.list, this.limits.bodyBytes, (text) => this.warn(text));
    }
  }

  /** True when answers have to tell the browser not to keep them. */
  get noStore(): boolean {
    return this.options.noStore !== false;
  }

  /** The replies of a new mock, with their examples. Throws for one that a document forbids. */
  vet(match: WireMatch, replies: PreparedReply[]): PreparedReply[] {
    if (!this.contracts && replies.some(({ example }) => example))
      throw new InputError('example needs the openapi option');
    if (!this.vetsMocks) return replies;
    return this.contracts?.vet(new Matcher(match), replies) ?? replies;
  }

  vetFor(request: RequestView, reply: PreparedReply): PreparedReply {
    if (!this.contracts && reply.example) throw new InputError('example needs the openapi option');
    return this.contracts?.vetFor(request, reply) ?? reply;
  }

  readonly findingsOf = (capture: Capture): string[] => this.contracts?.findingsOf(capture) ?? [];

  log(line: string, fallback = console.log): void {
    const { log } = this.options;
    (typeof log === 'function' ? log : fallback)(printable(line, '\n'));
  }

  warn(message: string): void {
    this.log(`flowmock: ${message}`, console.error);
  }

  async close(): Promise<void> {
    await this.scopes.closeAll();
    await this.upstreams.close();
    const { usageReport } = this.options;
    if (!usageReport || this.isClosed) return;
    this.isClosed = true;
    const { writeUsageReport }: typeof Usage = require('./usage-report');
    await writeUsageReport(usageReport, this.began, this.upstreams.known, this.contracts).catch((error) =>
      this.warn(`usageReport could not be written: ${messageOf(error)}`),
    );
  }
}
