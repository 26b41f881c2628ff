import v = require('valibot');

import { processName } from '../../protocol/hosts';
import { hostsSchema, modeSchema } from '../../protocol/schemas';
import { fields, InputError, text } from '../../protocol/validate';
import type { WireScope } from '../../protocol/wire';
import type { Engine } from '../engine/engine';
import { textAnswer } from '../http/answer';
import type * as Certificates from '../http/certificates';
import type { Scope } from '../state/scope';
import { interceptedHosts } from '../upstream/route';
import { DONE, json, type Routes } from './route';

function describeScope(engine: Engine, scope: Scope): WireScope {
  const { browserUrl, token, app } = engine.options;
  return {
    id: scope.access.id,
    port: scope.access.port?.port ?? 0,
    browserUrl,
    sharedPort: engine.mounted && !app,
    guarded: token !== undefined,
    intercepts: interceptedHosts(engine.options, scope.access.hosts).length > 0,
    interceptHosts: interceptedHosts(engine.options, scope.access.hosts),
    app: app && (engine.upstreams.app?.target?.origin ?? 'folder'),
    sharedBy: scope === engine.scopes.root ? processName() : undefined,
  };
}

export const scopeRoutes: Routes = {
  'POST reset': ({ scope }) => scope.reset().then(() => DONE),
  'POST checkpoints/:id': ({ scope, id, input }) => {
    scope.checkpoint(id, input(fields({ title: v.optional(text) })).title);
    return DONE;
  },
  'POST checkpoints/:id/restore': ({ scope, id }) => scope.restore(id).then(() => DONE),

  'GET mode': ({ engine: { upstreams }, scope, request }) => {
    const chosen = upstreams.select(scope, request.query.upstream?.toString());
    const modes = Object.fromEntries(chosen.map((upstream) => [upstream.name, upstreams.modeOf(upstream, scope)]));
    const [first, ...others] = new Set(Object.values(modes));
    return json({ mode: modes.default ?? (others.length === 0 ? first : undefined), upstreams: modes });
  },
  'POST mode': ({ engine, scope, input }) => {
    const { mode, upstream } = input(fields({ mode: modeSchema, upstream: v.optional(text) }));
    engine.upstreams.setMode(scope, mode, upstream);
    return DONE;
  },

  'GET scope': ({ engine, scope }) => json(describeScope(engine, scope)),
  'GET scopes': ({ engine }) => json(engine.scopes.all.map((scope) => describeScope(engine, scope))),
  'POST scopes': async ({ engine, input }) => {
    const { channel } = input(fields({ channel: v.optional(text) }));
    return json(describeScope(engine, await engine.scopes.create(engine.scopes.channel(channel))), 201);
  },
  'DELETE scopes/:id': async ({ engine: { scopes }, id }) => {
    const scope = scopes.get(id);
    if (scope === scopes.root) throw new InputError("The server's own scope cannot be closed");
    await scopes.close(scope);
    return DONE;
  },

  'POST hosts': ({ scope, input }) => {
    scope.access.hosts = input(hostsSchema);
    return DONE;
  },
  'GET ca.pem': () => {
    const { certificateAuthority }: typeof Certificates = require('../http/certificates');
    return textAnswer(200, certificateAuthority().certificate);
  },
};
