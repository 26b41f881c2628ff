import { existsSync, unwatchFile, watchFile } from 'node:fs';
import type { Engine } from '../core/engine/engine';
import type { Reception } from '../core/ports/reception';
import { InputError, messageOf } from '../protocol/validate';
import { isModule } from './is-module';
import type { LoadedMocks } from './mocks-file';
import { readMocksFile } from './mocks-file';
import type * as MocksModule from './mocks-module';

/** Polling also works on network drives and with editors that save by renaming. */
const WATCH_INTERVAL = 100;

/** Keeps the engine's defaults in step with the `mocks` file. */
export class DefaultMocks {
  private loaded?: LoadedMocks;
  private readonly watched = new Set<string>();
  private reloading: Promise<void> = Promise.resolve();
  private closed = false;

  constructor(
    private readonly reception: Reception,
    private readonly file: string,
  ) {}

  private get engine(): Engine {
    return this.reception.engine;
  }

  /** Loads JSON at once, and gives a promise for a module. */
  start(): Promise<void> | undefined {
    if (!existsSync(this.file)) throw new InputError(`mocks must be a file, but there is none at ${this.file}`);
    if (!isModule(this.file)) return void this.use(readMocksFile(this.engine, this.file));
    this.watch([this.file]);
    const loading = this.load();
    this.reloading = loading.catch(() => {});
    return loading;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.reloading;
    for (const file of this.watched) unwatchFile(file, this.onChange);
    await this.loaded?.close?.();
  }

  private async load(): Promise<void> {
    const { engine, file } = this;
    const loadModule = (): Promise<LoadedMocks> =>
      (require('./mocks-module') as typeof MocksModule).loadMocksModule(this.reception, file);
    await this.use(isModule(this.file) ? await loadModule() : readMocksFile(engine, file));
  }

  private use(loaded: LoadedMocks): Promise<void> | undefined {
    const previous = this.loaded;
    this.loaded = loaded;
    this.engine.defaults = loaded.scope;
    this.watch(loaded.files);
    return previous?.close?.();
  }

  private watch(files: string[]): void {
    if (this.engine.options.watch === false) return;
    for (const file of files.filter((one) => !this.watched.has(one))) {
      this.watched.add(file);
      watchFile(file, { interval: WATCH_INTERVAL, persistent: false }, this.onChange);
    }
  }

  private readonly onChange = (): void => {
    if (this.closed) return;
    this.reloading = this.reloading
      .then(() => this.load())
      .then(
        () => this.engine.warn(`Reloaded ${this.file}`),
        (error) => this.engine.warn(`${messageOf(error)}\n  The last good mocks stay in place`),
      );
  };
}
