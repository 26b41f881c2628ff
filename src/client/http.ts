import { Agent } from 'undici';
import { isHttpUrl } from '../protocol/hosts';
import { redactUrl } from '../protocol/secrets';
import { messageOf } from '../protocol/validate';
import { CONTROL_PATH } from '../protocol/wire';
import { connectorFor } from './connector';
import type { Trust } from './trust';

/** The least time that a server gets to answer, however short the timeout for assertions is. */
const MIN_PATIENCE = 2000;

export const SERVER = 'The flowmock server';

const CERTIFICATE_ERROR = /CERT|^UNABLE_TO_|^INVALID_(CA|PURPOSE)$/;

/** One for each trust, so that a connection that one has taken is not used under another. */
const agents = new Map<string, Agent>();

function agentFor(trust?: Trust): Agent {
  const key = trust ? `${trust.loopback} ${trust.ca}` : '';
  const agent = agents.get(key) ?? new Agent({ connect: connectorFor(trust) });
  agents.set(key, agent);
  return agent;
}

export interface HttpCall {
  method: string;
  origin: string;
  path: string;
  headers: Record<string, string>;
  body?: string;
  /** Milliseconds that the server may take. */
  patience: number;
  trust?: Trust;
}

export interface HttpAnswer {
  status: number;
  location?: string;
  text: string;
}

export function parseBaseUrl(url: unknown, name: string): URL {
  if (typeof url === 'string' && isHttpUrl(url)) return new URL(url);
  const got = typeof url === 'string' ? `"${redactUrl(url)}"` : typeof url;
  throw new Error(`${name} must be a URL that starts with http:// or https://, got ${got}`);
}

export function patienceFor(timeout: number, wait = 0): number {
  return Math.ceil(wait + Math.max(timeout, MIN_PATIENCE));
}

/** Sends a request. A network failure names the `server` and the cause. */
export function sendHttp(call: HttpCall, server: string): Promise<HttpAnswer> {
  const { method, origin, path, headers, body, patience } = call;
  const chunks: Buffer[] = [];
  let status = 0;
  let location: string | undefined;
  // `dispatch` spares the stream that `request` would make for each short answer.
  return new Promise((resolve, reject) => {
    agentFor(call.trust).dispatch(
      { method, origin, path, headers, body, headersTimeout: patience, bodyTimeout: patience },
      {
        onRequestStart: () => {},
        onResponseStart: (_controller, statusCode, answered) => {
          status = statusCode;
          location = answered.location?.toString();
        },
        onResponseData: (_controller, chunk) => void chunks.push(chunk),
        onResponseEnd: () => resolve({ status, location, text: Buffer.concat(chunks).toString() }),
        onResponseError: (_controller, error) => reject(networkError(error, call, server)),
      },
    );
  });
}

export function networkError(error: unknown, { origin, patience }: HttpCall, server: string): Error {
  if (/Timeout/.test((error as Error).name))
    return new Error(`${server} at ${origin} did not answer in ${patience} ms`);
  const { code = '' } = error as NodeJS.ErrnoException;
  if (CERTIFICATE_ERROR.test(code)) {
    const source = server === SERVER ? `. With https: true, that is ${CONTROL_PATH}ca.pem, new at each start` : '';
    return new Error(
      `${server} at ${origin} has a certificate that is not trusted (${code}), so nothing was sent. Pass it, or its authority's, as the ca option${source}`,
    );
  }
  if (code === 'ERR_SSL_WRONG_VERSION_NUMBER' || code === 'ERR_SSL_PACKET_LENGTH_TOO_LONG')
    return new Error(`${server} at ${origin} does not speak HTTPS. Use http://`);
  return new Error(`${server} at ${origin} cannot be reached: ${messageOf(error)}. Is it running?`);
}
