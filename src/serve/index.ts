export type { Limits } from '../server/limits';
export type { NamedUpstreamOptions, ServerOptions, UpstreamOptions } from '../server/options';
export { type Middleware, middleware } from './middleware';
export { type RunningServer, startServer } from './start-server';
