// The connections to a backend. They are Node's own, since undici refuses responses that browsers take: a 304 with a
// length, or a 100 that nobody asked for.
import http = require('node:http');

import type * as Https from 'node:https';
import { isIP, type Socket } from 'node:net';
import type * as Tls from 'node:tls';
import type * as ProxyFromEnv from 'proxy-from-env';
import { loginOf, portOf } from '../../protocol/hosts';
import type { HeaderMap } from '../../protocol/types';

/** Shorter than the five seconds after which most servers close an idle connection. */
const IDLE_TIME = 4000;

/** A request as it goes to the target. */
export interface Outgoing {
  method: string;
  target: URL;
  path: string;
  headers: HeaderMap;
}

export interface TransportOptions {
  secure?: boolean;
  useEnvProxy?: boolean;
}

const moduleFor = ({ protocol }: URL): typeof http => (protocol === 'https:' ? require('node:https') : http);
const hostOf = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, '');

/** The proxy that the environment names for a target. */
export function proxyInEnvironment(target: URL): URL | undefined {
  const { getProxyForUrl }: typeof ProxyFromEnv = require('proxy-from-env');
  const proxy = getProxyForUrl(target.href);
  if (proxy && !/^https?:/i.test(proxy)) throw new Error('the proxy in the environment is not an HTTP one');
  return proxy ? new URL(proxy) : undefined;
}

function proxyLogin(proxy: URL): HeaderMap {
  const { authorization } = loginOf(proxy);
  return authorization ? { 'proxy-authorization': authorization } : {};
}

/**
 * A backend may answer before it has read an upload, and hang up. A failed write would destroy the socket with that
 * answer unread, so the reading side is left to tell how the connection ended.
 */
function outliveFailedWrites(socket: Socket): Socket {
  const { _write: write, _writev: writev } = socket;
  const forgiving = (done: (error?: Error | null) => void) => (error?: NodeJS.ErrnoException | null) =>
    done(error?.code === 'EPIPE' || error?.code === 'ECONNRESET' ? null : error);
  socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, forgiving(done));
  socket._writev = (chunks, done) => writev?.call(socket, chunks, forgiving(done));
  return socket;
}

type Connect = (
  options: Tls.ConnectionOptions,
  done: (error: Error | null, socket?: Socket) => void,
) => Socket | undefined;

function tunnelling(proxy: URL, isSecure: boolean): Connect {
  return (options, done) => {
    const path = `${options.host?.includes(':') ? `[${options.host}]` : options.host}:${options.port}`;
    const headers = { host: path, ...proxyLogin(proxy) };
    const servername = isIP(hostOf(proxy)) ? '' : hostOf(proxy);
    const place: Https.RequestOptions = { host: hostOf(proxy), port: portOf(proxy), servername };
    moduleFor(proxy)
      .request({ ...place, method: 'CONNECT', path, headers, agent: false })
      .on('error', done)
      .on('connect', ({ statusCode }, socket) => {
        if (statusCode !== 200) return socket.destroy() && done(new Error(`the proxy answered ${statusCode}`));
        return done(
          null,
          outliveFailedWrites(isSecure ? (require('node:tls') as typeof Tls).connect({ ...options, socket }) : socket),
        );
      })
      .end();
    return undefined;
  };
}

export class Transport {
  private readonly agents = new Map<string, http.Agent>();

  constructor(private readonly options: TransportOptions) {}

  request({ method, target, path, headers }: Outgoing, maxHeaderSize: number): http.ClientRequest {
    const proxy = this.options.useEnvProxy ? proxyInEnvironment(target) : undefined;
    // Most proxies open tunnels only to port 443, and take a plain request by its whole URL.
    const isRelayed = proxy && target.protocol === 'http:' && !headers.upgrade;
    const peer = isRelayed ? proxy : target;
    const host = hostOf(peer);
    const options: Https.RequestOptions & { insecureHTTPParser: boolean } = {
      method,
      host,
      port: portOf(peer),
      path: isRelayed ? target.origin + path : path,
      headers: isRelayed ? { ...headers, ...proxyLogin(proxy) } : headers,
      agent: this.agentFor(peer, isRelayed ? undefined : proxy),
      maxHeaderSize,
      // The certificate has to fit the target, whatever Host says.
      servername: peer.protocol === 'https:' && !isIP(host) ? host : '',
      // As lenient as a browser. What it takes is printed anew, so nothing malformed is passed on.
      insecureHTTPParser: true,
    };
    return moduleFor(peer).request(options);
  }

  close(): void {
    for (const agent of this.agents.values()) agent.destroy();
    this.agents.clear();
  }

  private agentFor(peer: URL, tunnel?: URL): http.Agent {
    const key = tunnel ? peer.protocol + tunnel.href : peer.protocol;
    let agent = this.agents.get(key);
    if (agent) return agent;
    const options: Https.AgentOptions = {
      keepAlive: true,
      timeout: IDLE_TIME,
      rejectUnauthorized: this.options.secure !== false,
    };
    agent = new (moduleFor(peer).Agent)(options);
    const connect = (agent as unknown as { createConnection: (options: object) => Socket }).createConnection.bind(
      agent,
    );
    const direct: Connect = (place) => outliveFailedWrites(connect(place));
    this.agents.set(
      key,
      Object.assign(agent, { createConnection: tunnel ? tunnelling(tunnel, peer.protocol === 'https:') : direct }),
    );
    return agent;
  }
}
