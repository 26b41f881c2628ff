import { MODES } from '../../protocol/schemas';
import type { Mode } from '../../protocol/types';
import type { PrismConfig } from './types';

/** Writes into the caller's object, as prism does. */
export function fillDefaults(config: PrismConfig): void {
  const defaults = {
    ...{ mode: 'proxy', port: 80, https: false, changeOrigin: false, mocksPath: './mocks', delay: 0, rewrite: {} },
    ...{ ignoreParameters: false, mockFilenameGenerator: 'default', mockFilenameMaxLength: 255, clearOnStart: false },
    proxyConfig: { options: { xfwd: false, secure: false, prependPath: false }, onProxyCreated: () => {} },
  };
  for (const [name, value] of Object.entries(defaults)) {
    if (config[name as keyof PrismConfig] === undefined) Object.assign(config, { [name]: value });
  }
  const { hashFullRequest = false } = config;
  if (typeof hashFullRequest !== 'function') config.hashFullRequest = () => hashFullRequest;
}

export function targetOf({ https, host, port = 80, context, proxyConfig }: PrismConfig): string {
  const { target, prependPath } = proxyConfig?.options ?? {};
  const address = host?.includes(':') && !host.startsWith('[') ? `[${host}]` : host;
  const url = new URL(
    target ?? `${https ? 'https' : 'http'}://${address}:${port}${typeof context === 'string' ? context : ''}`,
  );
  return prependPath ? url.href : url.origin;
}

/** What is wrong with a config whose defaults are filled in, if anything. */
export function faultOf(config: PrismConfig): string | undefined {
  const { name, host, context, mode, mockFilenameGenerator: generator, rewrite = {} } = config;
  if (typeof name !== 'string' || name === '') return 'it needs a name';
  if (!MODES.includes(mode as Mode)) return `mode must be one of ${MODES.join(', ')}, got "${mode}"`;
  if (typeof host !== 'string' || ![context].flat().every((path) => typeof path === 'string'))
    return 'it needs a host and a context';
  if (typeof generator !== 'function' && generator !== 'default' && generator !== 'humanReadable') {
    return 'mockFilenameGenerator must be "default", "humanReadable" or a function';
  }
  try {
    targetOf(config);
    for (const source of Object.keys(rewrite)) new RegExp(source);
    return undefined;
  } catch (error) {
    return `its host, port or rewrite is not valid: ${error}`;
  }
}
