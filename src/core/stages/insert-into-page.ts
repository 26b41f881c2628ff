import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';

/** Holds back an HTML response to put a script before its first one. Other responses pass as they come. */
export function insertIntoPage(res: ServerResponse, attributes: string): void {
  const { writeHead, write, end, flushHeaders } = res;
  const chunks: Buffer[] = [];
  const isPage = (): boolean =>
    /^text\/html/.test(`${res.getHeader('content-type')}`) && !res.hasHeader('content-encoding');
  const restore = (): ServerResponse => Object.assign(res, { writeHead, write, end, flushHeaders });
  const keep = (chunk: unknown, encoding: unknown): void => {
    if (typeof chunk === 'string')
      chunks.push(Buffer.from(chunk, typeof encoding === 'string' ? (encoding as 'utf8') : 'utf8'));
    else if (chunk instanceof Uint8Array) chunks.push(Buffer.from(chunk));
  };
  Object.assign(res, {
    flushHeaders: () => isPage() || restore().flushHeaders(),
    writeHead(status: number, ...rest: unknown[]): ServerResponse {
      const headers = rest.find((argument) => typeof argument === 'object') as OutgoingHttpHeaders | undefined;
      for (const [name, value] of Object.entries(headers ?? {})) if (value !== undefined) res.setHeader(name, value);
      res.statusCode = status;
      if (typeof rest[0] === 'string') res.statusMessage = rest[0];
      return isPage() ? res : restore().writeHead(status);
    },
    write(...args: Parameters<ServerResponse['write']>): boolean {
      if (!isPage()) return restore().write(...args);
      keep(args[0], args[1]);
      return true;
    },
    end(...args: Parameters<ServerResponse['end']>): ServerResponse {
      if (!isPage()) return restore().end(...args);
      keep(args[0], args[1]);
      // Latin-1 gives every byte back unchanged, whatever the page's real encoding is.
      const html = Buffer.concat(chunks).toString('latin1');
      const opening = /<head(\s[^>]*)?>/i.exec(html) ?? /<!doctype[^>]*>/i.exec(html);
      const at = opening ? opening.index + opening[0].length : 0;
      // A Content-Security-Policy may allow only scripts with the page's nonce.
      const nonce = /<script[^>]*(\snonce=("[^"]*"|'[^']*'))/i.exec(html)?.[1] ?? '';
      const tag = `<script ${attributes}${nonce}></script>`;
      const page = Buffer.from(html.slice(0, at) + tag + html.slice(at), 'latin1');
      res.removeHeader('transfer-encoding');
      return restore().setHeader('content-length', page.length).end(page);
    },
  });
}
