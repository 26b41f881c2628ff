import type { IncomingHttpHeaders } from 'node:http';
import { printable } from '../../protocol/escapes';
import { redactUrl } from '../../protocol/secrets';
import type { CapturedRequest, Fields } from '../../protocol/types';
import { isObject } from '../../protocol/validate';
import { Body, parseFields } from './body';
import { canonicalPath, withoutQuery } from './paths';

const OPERATION = /(?:^|[\s}])(?:query|mutation|subscription)\s+(\w+)/;

/** A request as matches and recordings see it, apart from any socket. */
export class RequestView {
  readonly path: string;
  /** The path in the spelling that matches compare. */
  readonly route: string;
  body = Body.empty;
  /** True for another host than the app's, which only an absolute match can name. */
  thirdParty = false;
  private parsedQuery?: Fields;

  constructor(
    readonly method: string,
    readonly url: string,
    readonly headers: IncomingHttpHeaders,
    readonly origin: string,
  ) {
    this.path = withoutQuery(url);
    this.route = canonicalPath(this.path);
  }

  get query(): Fields {
    this.parsedQuery ??= parseFields(this.url.slice(this.path.length + 1));
    return this.parsedQuery;
  }

  header(name: string): string | undefined {
    return Object.hasOwn(this.headers, name) ? String(this.headers[name]) : undefined;
  }

  /** The GraphQL operations in the query, the body or a batch. */
  get operations(): Array<Record<string, unknown>> {
    return [this.body.json ?? this.query].flat().filter(isObject);
  }

  get operationNames(): string | string[] | undefined {
    const names = this.operations
      .map(({ operationName, query }) => operationName ?? (typeof query === 'string' && OPERATION.exec(query)?.[1]))
      .filter((name) => typeof name === 'string');
    return names.length > 1 ? names : names[0];
  }

  /** True when a browser wants a page to show. One that a service worker passes on has lost its destination. */
  get isPageLoad(): boolean {
    const { accept = '', 'sec-fetch-dest': destination, 'sec-fetch-mode': mode } = this.headers;
    if (mode === 'navigate' || accept.startsWith('text/html,application/xhtml+xml,')) return true;
    return destination !== 'empty' && accept.includes('text/html');
  }

  get fromBrowser(): boolean {
    return this.headers['user-agent']?.startsWith('Mozilla/') ?? false;
  }

  /** What stands before the path where a match names this request: the origin, for another host. */
  get prefix(): string {
    return this.thirdParty ? this.origin : '';
  }

  /** The request as a user's function gets it, before anything has answered. */
  toRequest(): CapturedRequest {
    const { method, origin, url, path, query, body } = this;
    return {
      ...{ id: 0, method, origin, url, path, query, params: {} },
      headers: Object.fromEntries(Object.entries(this.headers).map(([name, value]) => [name, String(value)])),
      ...{ body: body.text, bytes: body.bytes, json: body.json, form: body.form, files: body.files },
      ...{ bodyError: body.error, state: 'pending', time: Date.now() },
    };
  }

  /** `GET /a?b=1`, safe to print. */
  toString(): string {
    return `${this.method} ${this.prefix}${printable(redactUrl(this.url))}`;
  }
}
