import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { connect } from 'flowmock';
import { startServer } from 'flowmock/server';
import { afterSpec } from './clean-up';

/** Sends a request exactly as given, with any Host or target, and gives the response once its head is in. */
export function open(url, { body, json, ...options } = {}) {
  const content = json === undefined ? body : JSON.stringify(json);
  const method = options.method ?? (content === undefined ? 'GET' : 'POST');
  const headers = { ...(json !== undefined && { 'content-type': 'application/json' }), ...options.headers };
  return new Promise((resolve, reject) => {
    request(url, { agent: false, ...options, method, headers }, resolve)
      .on('error', reject)
      .end(content);
  });
}

export async function call(url, options?) {
  const response = await open(url, options);
  const bytes = await buffer(response);
  const { statusCode: status, statusMessage: statusText, headers } = response;
  const text = bytes.toString();
  return { status, statusText, headers, bytes, text, json: () => JSON.parse(text) };
}

/** A plain server on loopback, for as long as the spec runs. */
export async function listen(handler, tls?) {
  const server = tls ? createSecureServer(tls, handler) : createServer(handler);
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  afterSpec(close);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  return { server, port, url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`, close };
}

/** A real backend that notes what it got, and by default echoes it. */
export async function upstream(answer?, tls?) {
  const seen = [];
  const server = await listen(async (req, res) => {
    const bytes = await buffer(req).catch(() => undefined);
    if (!bytes) return;
    const got = { method: req.method, url: req.url, headers: req.headers, bytes, body: bytes.toString() };
    seen.push(got);
    if (answer) return answer(got, res, seen.length);
    res
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ method: got.method, url: got.url, body: got.body }));
  }, tls);
  return { ...server, seen };
}

/** A flowmock server with a backend, for as long as the spec runs. */
export async function serve(options = {}) {
  const logged = [];
  const server = await startServer({ log: (line) => logged.push(line), ...options });
  afterSpec(server.close);
  return { ...server, ...clientOf(server.url, options.token), logged };
}

export function clientOf(url, token?) {
  return {
    backend: connect(url, { token, timeout: 20_000 }),
    /** For specs about what a timeout says. */
    impatient: connect(url, { token, timeout: 20 }),
    ask: (path, options?) => call(url, { path, ...options }),
    text: async (path, options?) => (await call(url, { path, ...options })).text,
  };
}

/** The error that a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, got ${JSON.stringify(value)}`)),
    (error) => error,
  );
}

export async function messageOf(promise) {
  return (await failureOf(promise)).message;
}

/** Waits for a condition that nothing announces. */
export async function eventually(condition) {
  const deadline = Date.now() + 60_000;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Never became true: ${condition}`);
    await setTimeout(10);
  }
}

/** An address on loopback where nothing listens. */
export async function deadUrl() {
  const { url, server } = await listen(() => {});
  await once(server.close(), 'close');
  return url;
}

export function multipart(boundary, parts) {
  const chunks = parts.flatMap(({ name, filename, value }) => [
    `--${boundary}\r\nContent-Disposition: form-data; name="${name}"${filename ? `; filename="${filename}"` : ''}\r\n\r\n`,
    value,
    '\r\n',
  ]);
  const body = Buffer.concat([...chunks, `--${boundary}--\r\n`].map((chunk) => Buffer.from(chunk)));
  return { body, headers: { 'content-type': `multipart/form-data; boundary=${boundary}` } };
}
