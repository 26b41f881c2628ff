import { existsSync } from 'node:fs';
import { printable } from '../../protocol/escapes';
import { InputError, isObject } from '../../protocol/validate';
import type { Setting } from './dialect';
import { Examples } from './examples';
import { Messages } from './messages';
import { type Node, openDocument } from './node';
import { type Operation, operationsIn, type Path } from './operations';
import type { Finding } from './schema-check';

const LISTED = 5;

export interface Found {
  operation: Operation;
  /** Those of its path's parameters. */
  values: Record<string, string>;
}

/** One line for each finding: the field, what the document says, and where. */
export function linesOf(findings: Finding[]): string[] {
  const lines = [
    ...new Set(findings.slice(0, LISTED).map(({ field, says, node }) => printable(`${field} ${says} (${node.place})`))),
  ];
  return findings.length > LISTED ? [...lines, 'and more'] : lines;
}

/** An OpenAPI document. */
export class Contract {
  readonly operations: Operation[];
  readonly messages: Messages;
  readonly examples: Examples;
  readonly root: Node;
  readonly note: Setting['note'];

  /** `onUnchecked` hears once of each thing that cannot be checked. */
  constructor(file: string, onUnchecked: (text: string) => void) {
    if (!existsSync(file)) throw new InputError(`openapi must be a file, but there is none at ${file}`);
    const root = openDocument(file);
    const declared = root.get(root.fields.swagger ? 'swagger' : 'openapi');
    const version = String(declared.value);
    if (!/^(2|2\.0|3|3\.[01](\..*)?)$/.test(version))
      declared.refuse(
        declared.exists
          ? `version ${version} is not OpenAPI 2.0, 3.0 or 3.1`
          : 'this is no OpenAPI document: it has neither openapi nor swagger',
      );
    if (!isObject(root.fields.paths ?? (version.startsWith('3.1') ? {} : undefined)))
      root.get('paths').refuse('paths must be an object');
    const noted = new Set<string>();
    const setting: Setting = {
      isOld: !version.startsWith('3.1'),
      named: version.startsWith('2') ? root.get('definitions') : root.get('components').get('schemas'),
      note(node, what) {
        if (!noted.has(what)) onUnchecked(printable(`Not checked: ${what} (${node.place})`));
        noted.add(what);
      },
    };
    this.root = root;
    this.note = setting.note;
    this.operations = operationsIn(root);
    this.messages = new Messages(setting);
    this.examples = new Examples(setting, this.messages.responses);
  }

  /** The operations for a path, the best first. Without a method, those of all methods. */
  find(method: string | undefined, path: Path, withoutBase = false): Found[] {
    const found = this.operations.flatMap((operation) => {
      const fit = !method || operation.method === method ? operation.match(path, withoutBase) : undefined;
      return fit ? { operation, ...fit } : [];
    });
    const best = Math.max(...found.map(({ rank }) => rank));
    return found.length === 0 && method === 'HEAD'
      ? this.find('GET', path, withoutBase)
      : found.filter(({ rank }) => rank === best);
  }

  /** For a call that the document does not have. */
  lackOf(method: string | undefined, path: Path): Finding {
    const likeness = (operation: Operation): number => {
      const words = String(operation).split('/').slice(1);
      const shared = words.filter((word, index) =>
        word.startsWith('{') ? index < path.length : path.includes(word),
      ).length;
      const start = [...(words.at(-1) ?? '')].findIndex((letter, index) => letter !== path.at(-1)?.[index]);
      return (
        4 * shared -
        2 * Math.abs(words.length - path.length) +
        Number(operation.method === method) +
        Math.max(0, start) / 4
      );
    };
    const [closest] = this.operations
      .map((operation) => ({ operation, score: likeness(operation) }))
      .sort((a, b) => b.score - a.score);
    const says = `is not in the document${closest ? `. The closest is ${closest.operation}` : ''}`;
    return { field: 'the operation', says, node: closest?.operation.node ?? this.root };
  }
}
