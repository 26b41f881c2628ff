import { existsSync, type Stats, unwatchFile, watchFile } from 'node:fs';
import type { Engine } from '../core/engine/engine';
import type { Reception } from '../core/ports/reception';
import { InputError, messageOf } from '../protocol/validate';
import { type LoadedMocks, loadMocks } from './load-mocks';

/** Polling also works on network drives and with editors that save by renaming. */
const WATCH_INTERVAL = 100;

/** Keeps the engine's defaults in step with the `mocks` file or folder. */
export class DefaultMocks {
  private loaded?: LoadedMocks;
  private readonly watched = new Set<string>();
  private reloading: Promise<void> = Promise.resolve();
  private isReloadDue = false;
  /** Nothing is watched for a start that throws, since nobody could close it. */
  private isStarted = false;
  private closed = false;

  constructor(
    private readonly reception: Reception,
    private readonly file: string,
  ) {}

  private get engine(): Engine {
    return this.reception.engine;
  }

  /** Loads data at once, and gives a promise where there is a module. */
  start(): Promise<void> | undefined {
    if (!existsSync(this.file))
      throw new InputError(`mocks must be a file or a folder, but there is none at ${this.file}`);
    const files: string[] = [];
    const loaded = loadMocks(this.reception, this.file, (file) =>
      this.isStarted ? this.watch(file) : files.push(file),
    );
    this.isStarted = true;
    for (const file of files) this.watch(file);
    if (!(loaded instanceof Promise)) return void this.use(loaded);
    const loading = loaded.then((mocks) => this.use(mocks));
    this.reloading = loading.catch(() => {});
    return loading;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.reloading;
    for (const file of this.watched) unwatchFile(file, this.onChange);
    await this.loaded?.close();
  }

  private async reload(): Promise<void> {
    this.isReloadDue = false;
    await this.use(await loadMocks(this.reception, this.file, (file) => this.watch(file)));
  }

  private use(loaded: LoadedMocks): Promise<void> | undefined {
    const previous = this.loaded;
    this.loaded = loaded;
    this.engine.defaults = loaded.scope;
    // A preset that a person has picked follows the edit too.
    for (const { rules } of this.engine.scopes.all) {
      const used = new Set([...rules.mocks.all(), ...rules.delays.all()].map(({ preset }) => preset ?? ''));
      for (const name of used) if (loaded.scope.rules.presets.has(name)) rules.usePreset(name, loaded.scope.rules);
    }
    return previous?.close();
  }

  private watch(file: string): void {
    if (this.engine.options.watch === false || this.watched.has(file)) return;
    this.watched.add(file);
    watchFile(file, { interval: WATCH_INTERVAL, persistent: false }, this.onChange);
  }

  private readonly onChange = (now: Stats, before: Stats): void => {
    // A file that is missing is reported once as it starts to be watched.
    if (this.closed || this.isReloadDue || (now.mtimeMs === 0 && before.mtimeMs === 0)) return;
    this.isReloadDue = true;
    this.reloading = this.reloading
      .then(() => this.reload())
      .then(
        () => this.engine.warn(`Reloaded ${this.file}`),
        (error) => this.engine.warn(`${messageOf(error)}\n  The last good mocks stay in place`),
      );
  };
}
