import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:tls';
import { call } from './http';

/** Sends a CONNECT to a server as a proxy. */
export async function tunnel(url, path, headers = {}) {
  const [{ statusCode }, socket] = await once(
    request(url, { method: 'CONNECT', path, headers, agent: false }).end(),
    'connect',
  );
  if (statusCode !== 200) socket.destroy();
  return { statusCode, socket };
}

/** Asks another host through a server's tunnel, and trusts only that server's authority. */
export async function overHttps({ url, text }, host, path, headers = {}) {
  const [ca, { socket }] = [await text('/__flowmock/ca.pem'), await tunnel(url, `${host}:443`)];
  return call(url, {
    path,
    headers: { host, ...headers },
    agent: undefined,
    createConnection: () => connect({ socket, ca, servername: host }),
  });
}
