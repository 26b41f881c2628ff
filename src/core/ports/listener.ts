import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { InputError, messageOf } from '../../protocol/validate';
import type { Arrival } from '../exchange/exchange';
import { declineUpgrade, isWebSocket, responseOn } from '../http/socket-response';
import type { Scope } from '../state/scope';
import type { Identity } from './identity';
import { PARSER_MARGIN } from './large-head';
import type { Reception } from './reception';
import type * as Refusals from './refusals';
import type * as TakeTls from './take-tls';
import type * as Tunnel from './tunnel';

// An idle timer costs time on every request, and can close a connection just as a client uses it again.
// TCP keep-alive finds the clients that have vanished. Uploads may take as long as they need.
const TIMEOUTS = {
  keepAliveTimeout: 0,
  keepAlive: true,
  keepAliveInitialDelay: 60_000,
  requestTimeout: 0,
  headersTimeout: 60_000,
};

interface Place {
  /** The scope that owns the port. Without one, a cookie picks the scope. */
  scope?: Scope;
  host?: string;
  port?: number;
  /** Makes the port take TLS. */
  identity?: Identity;
}

function listenError(error: NodeJS.ErrnoException, host: string, port: number): InputError {
  if (error.code !== 'EADDRINUSE')
    return new InputError(`Cannot listen on ${host} port ${port}: ${messageOf(error)}`, 500);
  return new InputError(
    `Port ${port} on ${host} is already in use. Stop what runs there, or pick another port (0 picks a free one)`,
  );
}

/** One port, and the connections to it. */
export class Listener {
  private readonly server: Server;
  private readonly sockets = new Set<Socket>();
  private readonly tunnels = new WeakMap<Socket, Arrival>();
  private readonly direct: Arrival;
  private readonly scheme: 'http' | 'https';

  private constructor(
    private readonly reception: Reception,
    { scope, identity }: Place,
  ) {
    const owner = scope ?? reception.engine.scopes.root;
    this.direct = { scope };
    this.scheme = identity && !reception.engine.mounted ? 'https' : 'http';
    this.server = createServer({ ...TIMEOUTS, maxHeaderSize: reception.engine.limits.headerBytes + PARSER_MARGIN });
    if (identity) (require('./take-tls') as typeof TakeTls).takeTls(this.server, identity);
    this.server
      .on('connection', (socket) => {
        if (!this.sockets.has(socket)) this.sockets.add(socket.once('close', () => this.sockets.delete(socket)));
      })
      .on('request', (req, res) => this.receive(req, res, this.arrivalOf(req.socket)))
      .on('clientError', (error, socket: Socket) => {
        const { refuseUnreadable }: typeof Refusals = require('./refusals');
        refuseUnreadable(reception, error, socket, this.arrivalOf(socket));
      })
      .on('upgrade', (req, socket: Socket, head) => {
        if (!isWebSocket(req)) declineUpgrade(this.server, req, head);
        else this.receive(req, responseOn(req, socket, head), { ...this.arrivalOf(socket), upgrade: socket });
      })
      .on('connect', (req, socket: Socket, head) => {
        const { openTunnel }: typeof Tunnel = require('./tunnel');
        void openTunnel(reception, owner, { req, socket, head }, (inner, tunnelOrigin) => {
          this.tunnels.set(inner, { scope: owner, tunnelOrigin });
          this.server.emit('connection', inner);
        });
      });
  }

  static start(reception: Reception, place: Place): Promise<Listener> {
    const { host = '127.0.0.1', port = 0 } = place;
    const listener = new Listener(reception, place);
    return new Promise((resolve, reject) => {
      listener.server.on('error', (error) => reject(listenError(error, host, port)));
      listener.server.listen(port, host, () => resolve(listener));
    });
  }

  get port(): number {
    return (this.server.address() as AddressInfo | null)?.port ?? 0;
  }

  get url(): string {
    const { address, family } = this.server.address() as AddressInfo;
    if (address === '0.0.0.0' || address === '::') return `${this.scheme}://127.0.0.1:${this.port}`;
    return `${this.scheme}://${family === 'IPv6' ? `[${address}]` : address}:${this.port}`;
  }

  /** Lets the process end while this port is open. */
  unref(): void {
    this.server.unref().on('connection', (socket) => socket.unref());
  }

  close(): Promise<void> {
    return new Promise((resolve) => {
      this.server.close(() => resolve());
      for (const socket of this.sockets) socket.destroy();
    });
  }

  /** An HTTPS port takes plain requests only as a proxy, or a suite that was meant for HTTPS could pass without it. */
  private receive(req: IncomingMessage, res: ServerResponse, arrival: Arrival): void {
    if (this.scheme === 'http' || 'encrypted' in req.socket || arrival.tunnelOrigin || !req.url?.startsWith('/')) {
      this.reception.handle(req, res, arrival);
    } else (require('./refusals') as typeof Refusals).refusePlain(req, res);
  }

  private arrivalOf(socket: Socket): Arrival {
    return this.tunnels.get(socket) ?? this.direct;
  }
}
