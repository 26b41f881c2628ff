import '../protocol/node-version';

export type {
  KeyAndCertificate,
  Limits,
  NamedUpstreamOptions,
  Pem,
  RunningServer,
  ServerOptions,
  UpstreamOptions,
} from '../protocol/options';
export type { Middleware } from './middleware';
export { middleware } from './middleware';
export { startServer } from './start-server';
