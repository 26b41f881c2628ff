// The floor for a suite: node:http with the fixture's files and one fixed answer.
const { existsSync, readFileSync } = require('node:fs');
const { createServer } = require('node:http');
const { extname, join } = require('node:path');

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };
const app = join(__dirname, '../../fixtures/app');

createServer(({ url }, res) => {
  if (url === '/api/contacts')
    return void res.writeHead(200, { 'content-type': 'application/json' }).end('[{"name":"Ada"}]');
  const file = join(app, extname(url) ? url : 'index.html');
  if (!existsSync(file)) return void res.writeHead(404).end();
  res.writeHead(200, { 'content-type': TYPES[extname(file)] ?? 'text/plain' }).end(readFileSync(file));
}).listen(Number(process.argv[2]), '127.0.0.1');
