import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileType } from '../../protocol/file-type';
import { SCOPE_COOKIE } from '../../protocol/wire';
import { type Answer, createAnswer } from '../http/answer';
import type { Scopes } from '../state/scopes';
import type { Caller } from './route';

const FILES = /^(switch\.js|inspector\/[a-z-]+\.(html|css|mjs))$/;
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

function page(name: string, body: Buffer, cookie?: string): Answer {
  const headers = { 'content-type': fileType(name), 'cache-control': 'no-store', 'content-security-policy': POLICY };
  return createAnswer(200, cookie ? { ...headers, 'set-cookie': cookie } : headers, body);
}

/** Knowing a scope's id is the proof here, since only the control routes tell it. */
function bind({ request, req }: Caller, scopes: Scopes): Answer {
  const scope = scopes.get(String(request.query.scope));
  scope.access.admitted.add(req.socket.remoteAddress ?? '');
  const html =
    '<!doctype html><title>flowmock</title><link rel="icon" href="data:,">This browser is bound to its scope.';
  return page('bind.html', Buffer.from(html), `${SCOPE_COOKIE}=${scope.access.id}; Path=/; HttpOnly; SameSite=Lax`);
}

/** The routes that a browser may load without the token. None of them tells anything about a scope. */
export function publicPage(caller: Caller, scopes: Scopes, path: string): Answer | undefined {
  if (path === 'bind') return bind(caller, scopes);
  const name = path || 'inspector/index.html';
  if (!FILES.test(name)) return undefined;
  try {
    return page(name, readFileSync(join(__dirname, 'pages', name)));
  } catch {
    return undefined;
  }
}
