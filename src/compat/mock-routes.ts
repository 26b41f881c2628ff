import { hash } from 'node:crypto';
import { readControlBody } from '../core/control/route';
import type { Engine } from '../core/engine/engine';
import { controlReplySource } from '../core/engine/reply-source';
import type { Exchange } from '../core/exchange/exchange';
import { createAnswer, NO_BYTES } from '../core/http/answer';
import type { Stage } from '../core/stages/stage';
import { prepareReplies } from '../core/state/prepare-reply';
import { createRule } from '../core/state/rules';
import { escapeRegExp } from '../protocol/escapes';
import { mockSchema } from '../protocol/schemas';
import { InputError, validate } from '../protocol/validate';
import { asControlRoute } from './control-route';

const HEADER_PREFIX = 'mock-header-';

function methodOf({ capture }: Exchange): string {
  const method = (capture.header('mock-method') ?? 'GET').toUpperCase();
  if (!/^[A-Z-]+$/.test(method)) throw new InputError(`mock-method must be an HTTP method, got "${method}"`);
  return method;
}

const sourceOf = (method: string, url: string): string => `/mock route for ${method} ${hash('sha1', url).slice(0, 12)}`;

function forget({ scope }: Exchange, source: string): void {
  for (const mock of scope.rules.mocks.all()) if (mock.source === source) scope.rules.remove('mocks', mock.id);
}

async function store(exchange: Exchange, engine: Engine, method: string, url: string): Promise<void> {
  const { capture, scope, req } = exchange;
  const status = capture.header('mock-response') ?? '200';
  if (!/^[2-9]\d\d$/.test(status))
    throw new InputError(`mock-response must be a status from 200 to 999, got "${status}"`);
  const custom = Object.entries(capture.headers).filter(([name]) => name.startsWith(HEADER_PREFIX));
  const headers = {
    'content-type': capture.header('content-type') ?? [],
    ...Object.fromEntries(custom.map(([name, value]) => [name.slice(HEADER_PREFIX.length), value])),
  };
  const response = {
    status: Number(status),
    headers,
    base64: (await readControlBody(req, engine.limits)).toString('base64'),
  };
  // The old tool compares the raw URL, query and all.
  const request = { method, url: { $regexp: `^${escapeRegExp(url)}$` } };
  const mock = validate(mockSchema, { request, response, source: sourceOf(method, url) }, 'The mock');
  const replies = prepareReplies(mock.response, { ...controlReplySource(engine), invitesRanges: false });
  forget(exchange, sourceOf(method, url));
  scope.rules.add('mocks', { ...createRule(mock), replies, isLiteral: true });
}

/** mock-rest-request's `POST /mock/<url>` and `/reset/<url>`, as ordinary mocks. */
export const answerMockRoutes: Stage = (exchange, engine) => {
  const [, route, url = ''] = /^\/(mock|reset)(\/.*|$)/s.exec(exchange.route.url) ?? [];
  if (!route || (route === 'mock' && (exchange.capture.method !== 'POST' || !url))) return false;
  return asControlRoute(exchange, engine.options, async () => {
    const method = methodOf(exchange);
    if (route === 'mock') await store(exchange, engine, method, url);
    else forget(exchange, sourceOf(method, url));
    return createAnswer(200, {}, NO_BYTES);
  });
};
