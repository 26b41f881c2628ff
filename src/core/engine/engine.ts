import { printable } from '../../protocol/escapes';
import { isHttpUrl } from '../../protocol/hosts';
import type { Limits, ServerOptions } from '../../protocol/options';
import { DEFAULT_LIMITS } from '../http/limits';
import { Scope } from '../state/scope';
import { type OpenPort, Scopes } from '../state/scopes';
import { Upstreams } from '../upstream/upstreams';
import { checkFolder } from './check-options';

/** Holds what all requests share. */
export class Engine {
  readonly limits: Limits;
  readonly scopes: Scopes;
  readonly upstreams: Upstreams;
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
  }

  /** True when answers have to tell the browser not to keep them. */
  get noStore(): boolean {
    return this.options.noStore !== false;
  }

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
  }
}
