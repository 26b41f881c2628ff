// The one place where the browser's addresses become a backend's, and the other way round.
import { isBelow, isLoopback, isSameServer } from '../../protocol/hosts';
import type { HeaderMap } from '../../protocol/types';
import { SCOPE_COOKIE, SWITCH_HEADER } from '../../protocol/wire';
import { readSetCookie, withAttributes } from '../http/cookies';
import { changeHeader } from '../http/headers';
import { type Link, moveLinks } from '../http/links';
import { withoutQuery } from '../http/paths';
import type { PathMap } from './path-map';

/** A backend, and the origin at which the browser finds it. */
export interface Mapping {
  front: string;
  target: URL;
  paths: PathMap;
}

export interface Addresses {
  own: Mapping;
  /** The app's dev server and the other upstreams, since a backend may send the browser to those. */
  others: Mapping[];
  /** Where the page would have come from without flowmock, for a request to another host. */
  page?: Mapping;
  changeOrigin: boolean;
}

/** Browsers take these names only over HTTPS. With the mark before it, such a name is an ordinary one. */
const GUARDED_NAME = /^__(host|secure|http)-/i;
const MARK = 'flowmock';

const OWN_HEADERS = ['location', 'content-location', 'link', 'refresh', 'set-cookie', 'access-control-allow-origin'];
const ENDS = /^((?:https?:)?\/\/[^/?#]*)?([^?#]*)(.*)$/is;

function linkToBrowser({ front, target, paths }: Mapping, { origin, path }: Link, example?: string): Link | undefined {
  if (!isSameServer(target, new URL(origin))) return undefined;
  const moved = paths.toBrowser(path || '/', example);
  // A bare address is a base for paths that the page adds.
  if (moved !== undefined) return { origin: front, path: path === paths.base ? moved.replace(/\/$/, '') : moved };
  return { origin: front, path: path === paths.base ? '' : paths.withoutBase(path) };
}

/** The translation for one request and its response. */
export class Translation {
  /** What was sent in place of the browser's Origin and Referer, which a backend may give back. */
  private readonly sent = new Map<string, string>();

  /** `url` is the one that the browser asked for. */
  constructor(
    private readonly addresses: Addresses,
    private readonly url: string,
  ) {}

  get target(): URL {
    return this.addresses.own.target;
  }

  get path(): string {
    return this.addresses.own.paths.toBackend(this.url);
  }

  /** Only what every proxy changes. */
  setHost(headers: HeaderMap): void {
    if (this.addresses.changeOrigin) headers.host = this.target.host;
    // HTTP/2, which the server around a middleware may speak, has no Host.
    else headers.host ??= new URL(this.addresses.own.front).host;
    if (SWITCH_HEADER in headers) delete headers[SWITCH_HEADER];
    if (!headers.cookie?.includes(MARK)) return;
    const pairs = String(headers.cookie)
      .split(/;\s*/)
      .filter((pair) => !pair.startsWith(`${SCOPE_COOKIE}=`));
    headers.cookie = pairs
      .map((pair) =>
        pair.startsWith(MARK) && GUARDED_NAME.test(pair.slice(MARK.length)) ? pair.slice(MARK.length) : pair,
      )
      .join('; ');
    if (!headers.cookie) delete headers.cookie;
  }

  headersToBackend(headers: HeaderMap): void {
    const { own, page, changeOrigin } = this.addresses;
    const mappings = [changeOrigin ? own : [], page ?? []].flat();
    for (const name of ['origin', 'referer', 'destination']) {
      changeHeader(headers, name, (value) => {
        const [, origin = '', path = '', rest = ''] = ENDS.exec(value) ?? [];
        const mapping = mappings.find(({ front }) => front === origin);
        if (!mapping) return value;
        const { target, paths } = mapping;
        const moved = target.origin + (path && paths.holds(path) ? withoutQuery(paths.toBackend(path)) : path) + rest;
        this.sent.set(moved, value);
        return moved;
      });
    }
  }

  /** Links to the backend's own resources that the browser sends back, in a query or a body. */
  readonly textToBackend = (text: string): string => {
    const { front, target, paths } = this.addresses.own;
    return moveLinks(text, ({ origin, path }) =>
      origin === front && paths.holds(path)
        ? { origin: target.origin, path: path && withoutQuery(paths.toBackend(path)) }
        : undefined,
    );
  };

  readonly textToBrowser = (text: string): string =>
    moveLinks(text, (link) => this.toBrowser(link), this.target.protocol);

  /** Points a response's addresses at the server. The result holds for any browser, and so can be recorded. */
  headersToBrowser(headers: HeaderMap): void {
    const move = (reference: string): string => this.referenceToBrowser(reference);
    for (const name of Object.keys(headers)) {
      if (!OWN_HEADERS.includes(name) && String(headers[name]).includes('//'))
        changeHeader(headers, name, this.textToBrowser);
    }
    changeHeader(headers, 'location', move);
    changeHeader(headers, 'content-location', move);
    changeHeader(headers, 'link', (line) =>
      line.replace(/"(?:[^"\\]|\\.)*"|<([^>]*)>/g, (all, url?: string) => (url ? `<${move(url)}>` : all)),
    );
    changeHeader(headers, 'refresh', (line) =>
      line.replace(/^([\d.\s]+[;,]\s*(?:url\s*=\s*)?["']?)([^"']+)/i, (_all, start, url) => start + move(url)),
    );
    changeHeader(headers, 'access-control-allow-origin', (origin) => this.sent.get(origin) ?? origin);
    changeHeader(headers, 'set-cookie', (line) => this.placeCookie(line));
  }

  private toBrowser(link: Link): Link | undefined {
    const { own, others } = this.addresses;
    const example = withoutQuery(this.url);
    // Several upstreams may share one server, and then the one whose context leads to the path has it.
    const serves = ({ target, paths }: Mapping): boolean =>
      isSameServer(target, new URL(link.origin)) && paths.toBrowser(link.path || '/', example) !== undefined;
    const all = [own, ...others];
    const mapping = all.find(serves) ?? all.find(({ target }) => isSameServer(target, new URL(link.origin)));
    const moved = mapping && linkToBrowser(mapping, link, example);
    return moved && (moved.origin !== link.origin || moved.path !== link.path) ? moved : undefined;
  }

  /** A URL in a header, which may be relative. Its query and its escapes stay as they are written. */
  private referenceToBrowser(reference: string): string {
    const { front, target } = this.addresses.own;
    const echoed = this.sent.get(reference);
    const [, start, path = '', rest = ''] = ENDS.exec(reference.trim()) ?? [];
    const asked = target.origin + this.path;
    if (echoed || !URL.canParse(reference, asked)) return echoed ?? reference;
    // Header bytes are Latin-1 here, and would be escaped as if they were characters.
    const escaped = path.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
    const { origin, pathname, protocol } = new URL((start ?? '') + escaped, asked);
    const isWhole = start !== undefined || path.startsWith('/');
    const moved =
      protocol.startsWith('http') && (isWhole || path)
        ? this.toBrowser({ origin, path: isWhole ? path : pathname })
        : undefined;
    if (!moved) return reference;
    if (start !== undefined || moved.origin !== front) return moved.origin + moved.path + rest;
    return !isWhole && new URL(escaped, front + this.url).pathname === moved.path
      ? reference
      : (moved.path || '/') + rest;
  }

  private placeCookie(line: string): string {
    const { front, target } = this.addresses.own;
    const { domain, path } = readSetCookie(line);
    const isForBrowser =
      front === target.origin || `.${new URL(front).hostname}`.endsWith(`.${domain?.replace(/^\./, '').toLowerCase()}`);
    return withAttributes(line, {
      domain: isForBrowser ? undefined : null,
      path: path?.startsWith('/') ? this.cookiePath(path) : undefined,
    });
  }

  private cookiePath(path: string): string {
    const { own, others } = this.addresses;
    const { paths } = own;
    const folder = path.replace(/\/$/, '');
    const example = withoutQuery(this.url);
    const coversAll = (context: string): boolean => isBelow(folder, paths.toBackend(`${context}/`));
    const covered = paths.contexts.filter(coversAll);
    const stillFits = covered.every((context) => isBelow(folder, `${context}/`));
    if (covered.length > 0 && stillFits) return path;
    if (covered.length > 0) {
      // The page has to read some, such as an XSRF token. But two backends may use one name, as two Tomcats do.
      const isAlone = others.every((other) => other.paths === paths || other.paths.contexts.includes(''));
      return isAlone || covered.length > 1 ? '/' : covered[0] || '/';
    }
    const moved = paths.toBrowser(path, example) ?? paths.toBrowser(`${folder}/`, example)?.replace(/(?!^)\/$/, '');
    return moved ?? (isBelow(folder, this.path) && !isBelow(folder, example) ? '/' : paths.withoutBase(path));
  }
}

/** Makes secure cookies ones that a browser takes over plain HTTP beyond loopback. `setHost` gives back their names. */
export function relaxCookies(headers: HeaderMap, front: string): HeaderMap {
  if (!headers['set-cookie'] || front.startsWith('https:') || isLoopback(new URL(front).hostname)) return headers;
  const relaxed = { ...headers };
  changeHeader(relaxed, 'set-cookie', (line) => {
    const { name, sameSite } = readSetCookie(line);
    const plain = withAttributes(line, {
      secure: null,
      partitioned: null,
      samesite: sameSite === 'none' ? null : undefined,
    });
    return GUARDED_NAME.test(name) ? MARK + plain.trimStart() : plain;
  });
  return relaxed;
}
