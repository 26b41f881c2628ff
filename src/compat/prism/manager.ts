import { EventEmitter } from 'node:events';
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Engine } from '../../core/engine/engine';
import { isObject } from '../../protocol/validate';
import { faultOf, fillDefaults } from './config';
import { absoluteFolderOf } from './names';
import { PrismUpstream } from './prism-upstream';
import type { PrismConfig, PrismManager } from './types';

const PROXY_OPTIONS = ['target', 'changeOrigin', 'secure', 'xfwd', 'prependPath', 'auth', 'headers', 'proxyTimeout'];

export function deleteFiles(folder: string, pattern: RegExp): void {
  if (!existsSync(folder)) return;
  for (const file of readdirSync(folder, { withFileTypes: true })) {
    if (!file.isDirectory() && pattern.test(file.name)) rmSync(join(folder, file.name), { force: true });
  }
}

export function removeUpstream({ upstreams: { list }, scopes }: Engine, name: string): void {
  const index = list.findIndex((upstream) => upstream.name === name);
  if (index >= 0) void list.splice(index, 1)[0]?.close();
  for (const scope of scopes.all) scope.backends.modes.delete(name);
}

/** prism's view of an engine's upstreams. */
export function managerOf(engine: Engine): PrismManager {
  const all = (): PrismUpstream[] => engine.upstreams.list.filter((upstream) => upstream instanceof PrismUpstream);
  return {
    prisms: () => all().map(({ entry }) => entry),
    get: (url) => all().find((upstream) => upstream.claim(url) >= 0)?.entry,
    getByName: (name) => all().find((upstream) => upstream.name === name)?.entry,
    add: (entry) => void engine.upstreams.list.push(new PrismUpstream(entry)),
    remove: (entry) => removeUpstream(engine, entry.config.name),
    reset() {
      for (const { name } of all()) removeUpstream(engine, name);
    },
  };
}

/** Logs the reason and gives false for a config that is not valid. */
export function createPrism(engine: Engine, config: PrismConfig): boolean {
  if (isObject(config)) fillDefaults(config);
  const isTaken = engine.upstreams.list.some(({ name }) => name === config?.name);
  const fault = isObject(config) ? (isTaken ? 'that name is taken' : faultOf(config)) : 'it needs a config';
  if (fault) {
    engine.warn(`The prism ${config?.name ?? ''} was not created: ${fault}`);
    return false;
  }
  const folder = absoluteFolderOf(config);
  if (config.mode !== 'proxy') mkdirSync(folder, { recursive: true });
  if (config.clearOnStart && config.mode?.endsWith('record')) deleteFiles(folder, /\.(json|404|override)$/);
  const options = { ...config.proxyConfig?.options };
  const ignored = Object.keys(options).filter((name) => !PROXY_OPTIONS.includes(name));
  if (ignored.length > 0) engine.warn(`The prism ${config.name} ignores proxyConfig.options ${ignored.join(', ')}`);
  const server = Object.assign(new EventEmitter(), { options, close: () => {} });
  managerOf(engine).add({ config, server });
  config.proxyConfig?.onProxyCreated?.(server, config);
  return true;
}
