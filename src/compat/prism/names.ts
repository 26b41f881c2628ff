import { join, resolve } from 'node:path';
import { filterUrl, hashedName, readableName } from '../../core/recordings/prism-format';
import type { PrismConfig, PrismRequest } from './types';

export function isActiveFilter(rule: unknown): boolean {
  return rule === true || rule instanceof RegExp || (Array.isArray(rule) && rule.length > 0);
}

export function filteredUrl({ ignoreParameters }: Pick<PrismConfig, 'ignoreParameters'>, url: string): string {
  return isActiveFilter(ignoreParameters) && typeof url === 'string' ? filterUrl(url, ignoreParameters) : url;
}

/** As prism prints it: relative if `mocksPath` is. */
export function folderOf({ mocksPath = './mocks', name }: PrismConfig): string {
  return join(mocksPath, name);
}

export function absoluteFolderOf(config: PrismConfig): string {
  return resolve(folderOf(config));
}

/** The names that a request's file may have. The first is the one that prism 1.0.21 writes. */
export function namesOf(config: PrismConfig, req: PrismRequest, spellings = [String(req.body)]): [string, ...string[]] {
  const { mockFilenameGenerator: generator, hashFullRequest, mockFilenameMaxLength } = config;
  if (typeof generator === 'function') {
    const name = generator(config, req);
    if (typeof name !== 'string') throw new Error('mockFilenameGenerator returned no file name');
    return [name, `${name}.json`];
  }
  const url = filteredUrl(config, req.url);
  const hashesBody = typeof hashFullRequest === 'function' ? hashFullRequest(config, req) : hashFullRequest;
  const nameFor = (spelling: string): string =>
    generator === 'humanReadable'
      ? readableName(url, spelling, mockFilenameMaxLength || undefined)
      : hashedName(url, spelling);
  return (hashesBody ? spellings : ['']).map(nameFor) as [string, ...string[]];
}

/** A name of the full length leaves no room for a suffix, so its start gives way. The hash at its end stays. */
export function withSuffix(name: string, suffix: string): string {
  return name.includes('/') ? name + suffix : (name + suffix).slice(-255);
}
