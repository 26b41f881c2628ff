import type { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { HeaderMap, Mode } from '../../protocol/types';

/** A request as prism's callbacks get it: `url` is rewritten, and `body` is set once it has been read. */
export type PrismRequest = Partial<IncomingMessage> & { url: string; originalUrl?: string; body?: unknown };

export type PrismDelay = number | string | { lowerBound: number; upperBound: number };

/** The options of connect-prism. */
export interface PrismConfig {
  name: string;
  host: string;
  context: string | string[];
  mode?: Mode;
  port?: number | string;
  https?: boolean;
  changeOrigin?: boolean;
  mocksPath?: string;
  delay?: PrismDelay;
  rewrite?: Record<string, string>;
  headers?: Record<string, string>;
  hashFullRequest?: boolean | ((config: PrismConfig, req: PrismRequest) => boolean);
  ignoreParameters?: boolean | RegExp | Array<string | RegExp>;
  mockFilenameGenerator?: string | ((config: PrismConfig, req: PrismRequest) => string);
  mockFilenameMaxLength?: number;
  clearOnStart?: boolean;
  recordHeaders?: boolean | string[];
  shouldRecord?: (req: PrismRequest, response: { statusCode: number; headers: HeaderMap }) => unknown;
  proxyConfig?: {
    options?: ProxyOptions;
    onProxyCreated?: (server: ProxyServer, config: PrismConfig) => void;
  };
}

/** The options of http-proxy that have an effect here. */
export interface ProxyOptions {
  target?: string;
  changeOrigin?: boolean;
  secure?: boolean;
  xfwd?: boolean;
  prependPath?: boolean;
  auth?: string;
  headers?: Record<string, string>;
  proxyTimeout?: number;
}

/** Emits http-proxy's `proxyReq`, `proxyRes` and `error`. */
type ProxyServer = EventEmitter & { options: ProxyOptions; close(): void };

export interface PrismEntry {
  config: PrismConfig;
  server: ProxyServer;
}

export interface PrismManager {
  prisms(): PrismEntry[];
  get(url: string): PrismEntry | undefined;
  getByName(name: string): PrismEntry | undefined;
  add(entry: PrismEntry): void;
  remove(entry: PrismEntry): void;
  reset(): void;
}
