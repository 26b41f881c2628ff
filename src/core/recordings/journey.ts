/** A call that may have changed the backend. */
export interface StepNote {
  id: string;
  /** Such as `POST /api/items`. */
  request: string;
  /** True if the call before it, of any kind, was the same one. */
  isRepeat: boolean;
  /** True for one that says of itself that it writes. */
  write?: boolean;
  /** When it was sent. */
  time: number;
  /** The texts that it sent, while it is being recorded. */
  values?: string[];
}

/** What lasts for as long as the scope does, as a page may. */
export interface Trail {
  readonly listeners: Set<(step: StepNote) => void>;
  /** Credentials that have passed, each with its stand-in. */
  readonly secrets: Map<string, string>;
  /** Times near the present that came from the backend, and so are not the browser's clock. */
  readonly servedTimes: Set<string>;
}

interface Part {
  end?(): void;
}

/** The way that a scope has come in one spec, one `describe`, or since a reset. */
export class Journey {
  /** Those of the journeys around it come first. */
  readonly steps: StepNote[];
  readonly ownStart: number;
  /** Values that differ from run to run, by the names that recordings have for them, and the other way round. */
  readonly bound: Map<string, string>;
  readonly names: Map<string, string>;
  lastCall?: string;
  private readonly counts = new Map<string, number>();
  private readonly parts = new Map<unknown, Part>();

  /** `title` is that of the spec. */
  constructor(
    private readonly title?: string,
    readonly parent?: Journey,
    readonly trail: Trail = parent?.trail ?? { listeners: new Set(), secrets: new Map(), servedTimes: new Set() },
    private readonly resets = 0,
  ) {
    this.steps = [...(parent?.steps ?? [])];
    this.ownStart = this.steps.length;
    this.bound = new Map(parent?.bound);
    this.names = new Map(parent?.names);
  }

  get name(): string | undefined {
    return this.title && this.resets > 0 ? `${this.title} (after reset ${this.resets})` : this.title;
  }

  /** The journey that follows a reset. */
  again(): Journey {
    return new Journey(this.title, undefined, this.trail, this.resets + Number(this.lastCall !== undefined));
  }

  add(step: StepNote): void {
    this.steps.push(step);
    this.counts.set(step.id, this.countOf(step.id) + 1);
    for (const listener of this.trail.listeners) listener(step);
  }

  /** How often a step has come in this journey itself. */
  countOf(id: string): number {
    return this.counts.get(id) ?? 0;
  }

  /** What a store keeps for this journey. `create` gets what it keeps for the journey around it. */
  partOf<Own extends Part>(store: unknown, create: (outer?: Own) => Own): Own {
    const part = (this.parts.get(store) as Own | undefined) ?? create(this.parent?.nearest(store) as Own | undefined);
    this.parts.set(store, part);
    return part;
  }

  end(): void {
    for (const part of this.parts.values()) part.end?.();
  }

  private nearest(store: unknown): Part | undefined {
    return this.parts.get(store) ?? this.parent?.nearest(store);
  }
}
