import { InputError } from '../../../protocol/validate';
import type { JsonPath } from './json-text';

/** Parsed data that still knows its text, and so on which line a value stands. */
export abstract class DataDocument {
  abstract readonly value: unknown;
  private lineStarts?: number[];

  constructor(
    protected readonly text: string,
    readonly name: string,
  ) {}

  /** The value at `path` as JSON on one line. */
  compactAt(path: JsonPath): string {
    return JSON.stringify(path.reduce((value, key) => (value as Record<string, unknown>)[key], this.value));
  }

  /** Throws for what JSON cannot hold, and gives a warning for each part of the text that `value` has lost. */
  abstract vet(): string[];

  /** `file:line` of the value at `path`, or of the nearest value around it. */
  placeOf(path: JsonPath): string {
    return this.placeAt(this.offsetOf(path));
  }

  /** Runs `read`, and adds the file and line to a complaint about the value at `path`. */
  locating<Result>(read: () => Result, path: JsonPath = []): Result {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${this.placeOf([...path, ...error.path])}: ${error.message}`);
    }
  }

  protected abstract offsetOf(path: JsonPath): number;

  protected placeAt(offset: number): string {
    this.lineStarts ??= [0, ...[...this.text.matchAll(/\n/g)].map((newline) => newline.index + 1)];
    let [low, high] = [0, this.lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.lineStarts[middle] as number) <= offset) low = middle;
      else high = middle;
    }
    return `${this.name}:${low + 1}`;
  }
}
