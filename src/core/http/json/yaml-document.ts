import {
  CORE_SCHEMA,
  EVENT_ID,
  type Event,
  getScalarValue,
  loadAll,
  mergeTag,
  parseEvents,
  YAMLException,
} from 'js-yaml';
import { InputError } from '../../../protocol/validate';
import { DataDocument } from './data-document';
import type { JsonPath } from './json-text';

/** YAML 1.2, in which a date and `no` stay text, with the `<<` that people still write. */
const schema = CORE_SCHEMA.withTags(mergeTag);

const opens = (event?: Event): boolean => event?.type === EVENT_ID.MAPPING || event?.type === EVENT_ID.SEQUENCE;

function startOf(event?: Event): number {
  if (event?.type === EVENT_ID.SCALAR) return event.valueStart;
  if (event?.type === EVENT_ID.ALIAS) return event.anchorStart;
  return event && 'start' in event ? event.start : -1;
}

export class YamlDocument extends DataDocument {
  readonly value: unknown;
  private events?: Event[];

  constructor(text: string, name: string) {
    super(text, name);
    try {
      const documents = loadAll(text, { schema }).filter((one) => one !== null);
      if (documents.length !== 1)
        throw new InputError(`${name} ${documents.length ? 'has several YAML documents' : 'is empty'}`);
      [this.value] = documents;
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      throw new InputError(`${name}:${(error.mark?.line ?? 0) + 1}: not valid YAML (${error.reason})`);
    }
  }

  vet(): string[] {
    const [entered, done] = [new Set<unknown>(), new Set<unknown>()];
    const visit = (value: unknown, path: JsonPath): void => {
      if (typeof value !== 'object' || value === null || done.has(value)) return;
      if (entered.has(value)) throw new InputError(`${this.placeOf(path)}: an alias stands inside its own anchor`);
      entered.add(value);
      for (const [key, item] of Object.entries(value)) visit(item, [...path, key]);
      done.add(value);
    };
    visit(this.value, []);
    return [];
  }

  protected offsetOf(path: JsonPath): number {
    this.events ??= parseEvents(this.text, {});
    const { events } = this;
    let [at, offset] = [1, 0];
    for (const key of path) {
      if (!opens(events[at])) break;
      const children = this.childrenOf(events, at);
      const isKey = (child: number, index: number): boolean => {
        const event = events[child];
        return index % 2 === 0 && event?.type === EVENT_ID.SCALAR && getScalarValue(this.text, event) === String(key);
      };
      const isList = events[at]?.type === EVENT_ID.SEQUENCE;
      const index = isList ? Number(key) : children.findIndex(isKey);
      if (children[index] === undefined) break;
      offset = Math.max(offset, startOf(events[children[index]]));
      at = children[isList ? index : index + 1] ?? 0;
    }
    return offset;
  }

  private childrenOf(events: Event[], parent: number): number[] {
    const children: number[] = [];
    for (let at = parent + 1, depth = 0; at < events.length; at++) {
      if (events[at]?.type === EVENT_ID.POP) {
        if (depth-- === 0) break;
      } else if (depth === 0) children.push(at);
      if (opens(events[at])) depth++;
    }
    return children;
  }
}
