import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileType } from '../../protocol/file-type';
import { SCOPE_COOKIE } from '../../protocol/wire';
import type { Exchange } from '../exchange/exchange';
import { type Answer, createAnswer } from '../http/answer';

const FILES = /^(switch\.js|inspector\/[a-z-]+\.(html|css|mjs))$/;
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

function page(name: string, body: Buffer, cookie?: string): Answer {
  const headers = { 'content-type': fileType(name), 'cache-control': 'no-store', 'content-security-policy': POLICY };
  return createAnswer(200, cookie ? { ...headers, 'set-cookie': cookie } : headers, body);
}

/** Knowing a scope's id is the proof here, since only the control routes tell it. */
function bind({ engine, capture, req }: Exchange): Answer {
  const scope = engine.scopes.get(String(capture.query.scope));
  scope.admitted.add(req.socket.remoteAddress ?? '');
  const html =
    '<!doctype html><title>flowmock</title><link rel="icon" href="data:,">This browser is bound to its scope.';
  return page('bind.html', Buffer.from(html), `${SCOPE_COOKIE}=${scope.id}; Path=/; HttpOnly; SameSite=Lax`);
}

/** The routes that a browser may load without the token. None of them tells anything about a scope. */
export function publicPage(exchange: Exchange, path: string): Answer | undefined {
  if (path === 'bind') return bind(exchange);
  const name = path || 'inspector/index.html';
  if (!FILES.test(name)) return undefined;
  try {
    return page(name, readFileSync(join(__dirname, 'pages', name)));
  } catch {
    return undefined;
  }
}
