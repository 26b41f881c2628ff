// The routes under /_prism. As in prism, every error is a 500 with a line of text.

import { rmSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type * as Qs from 'qs';
import { parseControlJson, readControlBody } from '../../core/control/route';
import type { Engine } from '../../core/engine/engine';
import type { Exchange } from '../../core/exchange/exchange';
import type { Answer } from '../../core/http/answer';
import { createAnswer } from '../../core/http/answer';
import { JsonDocument } from '../../core/http/json/json-document';
import { indentJson } from '../../core/http/json/json-text';
import { isInside, pathIn, realPath, writeAtomically } from '../../core/recordings/files';
import type { Stage } from '../../core/stages/stage';
import type { Scope } from '../../core/state/scope';
import type { Route } from '../../core/upstream/route';
import type { Upstream } from '../../core/upstream/upstream';
import { isLoopback } from '../../protocol/hosts';
import type { Limits } from '../../protocol/options';
import { MODES } from '../../protocol/schemas';
import type { Mode } from '../../protocol/types';
import { isObject, messageOf } from '../../protocol/validate';
import { asControlRoute } from '../control-route';
import { faultOf, fillDefaults, targetOf } from './config';
import { createPrism, deleteFiles, removeUpstream } from './manager';
import { absoluteFolderOf, namesOf, withSuffix } from './names';
import { PrismUpstream } from './prism-upstream';
import type { PrismConfig, PrismRequest } from './types';

const VERSION = '1.0.21';

async function readBody(exchange: Exchange, limits: Limits): Promise<JsonDocument> {
  const bytes = await readControlBody(exchange.req, limits);
  const isForm = exchange.capture.header('content-type')?.includes('urlencoded') && !/^\s*\{/.test(bytes.toString());
  if (!isForm) return parseControlJson(bytes, limits);
  const { parse }: typeof Qs = require('qs');
  return new JsonDocument(JSON.stringify(parse(bytes.toString(), { depth: 32 })), 'body');
}

/** An ordinary upstream keeps overrides beside its recordings, under prism's default names. */
function configOf(upstream: Upstream): PrismConfig {
  if (upstream instanceof PrismUpstream) return upstream.entry.config;
  const { recordings, ignoreParameters } = upstream.options;
  if (!recordings) throw new Error(`Overrides need a recordings folder for ${upstream.label}.`);
  return { host: '', context: '', mocksPath: dirname(recordings), name: basename(recordings), ignoreParameters };
}

/** A config that comes over the network may use only the folders and hosts that the server's owner chose. */
function requireHarmless({ upstreams: { list }, options }: Engine, config: PrismConfig): void {
  const configured = list.map((one) =>
    one instanceof PrismUpstream ? one.entry.config.mocksPath : one.options.recordings,
  );
  const roots = [...configured, options.recordings, !options.legacyRoutes && './mocks'].filter(
    (root) => typeof root === 'string',
  );
  const folder = realPath(absoluteFolderOf(config));
  if (!/^\w[\w .-]*$/.test(config.name) || !roots.some((root) => isInside(realPath(resolve(root)), folder))) {
    throw new Error('its name and mocksPath must lead into a configured folder');
  }
  const { hostname } = new URL(targetOf(config));
  if (!options.token && !isLoopback(hostname) && !list.some(({ target }) => target?.hostname === hostname)) {
    throw new Error('without a token, its host must be on loopback or be one that is already configured');
  }
}

function create(engine: Engine, { value }: JsonDocument): void {
  if (!isObject(value) || Object.keys(value).length === 0) {
    throw new Error('You must post a prism configuration in the request body.');
  }
  const config = { mocksPath: engine.options.recordings, ...value } as PrismConfig;
  try {
    fillDefaults(config);
    if (!faultOf(config)) requireHarmless(engine, config);
    if (createPrism(engine, config)) return;
  } catch (error) {
    engine.warn(`The prism was not created: ${messageOf(error)}`);
  }
  throw new Error('An unspecified error occurred while creating prism, check your console.');
}

function override(config: PrismConfig, action: string, document: JsonDocument): void {
  const folder = absoluteFolderOf(config);
  const body = isObject(document.value) ? document.value : {};
  const filesFor = (req: PrismRequest): string[] =>
    namesOf(config, req, req.body ? [String(req.body)] : ['undefined', '']).map((name) =>
      pathIn(folder, withSuffix(name, '.override')),
    );
  if (action === 'clear') deleteFiles(folder, /\.override$/);
  else if (action === 'remove') {
    if (typeof body.url !== 'string' || !body.url) throw new Error('Invalid mock request supplied.');
    for (const file of filesFor(body as PrismRequest)) rmSync(file, { force: true });
  } else {
    const { mock, req } = body;
    const isValid =
      isObject(mock) && typeof mock.requestUrl === 'string' && mock.requestUrl && mock.contentType && mock.statusCode;
    if (!isValid || mock.data === undefined) throw new Error('Invalid override supplied.');
    const [file = ''] = filesFor({ url: String(mock.requestUrl), body: '', ...(isObject(req) && req) });
    writeAtomically(file, indentJson(document.textAt(['mock'])));
  }
}

function setMode(engine: Engine, scope: Scope, upstream: Upstream, mode: Mode): void {
  if (!MODES.includes(mode)) throw new Error('An invalid prism mode was given.');
  if (upstream instanceof PrismUpstream && scope === engine.scopes.root) {
    upstream.entry.config.mode = mode;
    scope.backends.modes.delete(upstream.name);
  } else engine.upstreams.setMode(scope, mode, upstream.name);
}

/** Gives the text of the answer, or nothing for a route that does not exist. */
async function route(exchange: Exchange, engine: Engine): Promise<string | undefined> {
  const { scope, capture } = exchange;
  const [action, name, detail = ''] = exchange.route.url
    .replace(/\?.*/s, '')
    .split('/')
    .slice(2)
    .map(decodeURIComponent);
  const named = (): Upstream => {
    const upstream = engine.upstreams.list.find((one) => one.name === name);
    if (!upstream) throw new Error('The prism name specified does not exist.');
    return upstream;
  };
  const call = `${capture.method} ${action}`;
  if (call === 'GET version') return VERSION;
  if (call === 'GET getmode') return engine.upstreams.modeOf(named(), scope);
  if (call === 'POST setmode') setMode(engine, scope, named(), detail as Mode);
  else if (call === 'POST create') create(engine, await readBody(exchange, engine.limits));
  else if (call === 'POST remove') removeUpstream(engine, named().name);
  else if (call === 'POST override' && ['create', 'remove', 'clear'].includes(detail)) {
    override(configOf(named()), detail, await readBody(exchange, engine.limits));
  } else return undefined;
  return 'OK';
}

export function isPrismRoute({ url }: Route): boolean {
  return /^\/_prism([/?]|$)/.test(url);
}

export function plainAnswer(status: number, text: string): Answer {
  return createAnswer(status, { 'content-type': 'text/plain' }, Buffer.from(text));
}

export const answerPrismApi: Stage = (exchange, engine) => {
  if (!isPrismRoute(exchange.route)) return false;
  return asControlRoute(exchange, engine.options, () =>
    route(exchange, engine).then(
      (text) => plainAnswer(text ? 200 : 404, text ?? 'This is not a route of the prism API.'),
      (error) => plainAnswer(500, messageOf(error)),
    ),
  );
};
