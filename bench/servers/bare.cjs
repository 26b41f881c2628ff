// The floor: node:http with a Map, and no capture.
const { createServer } = require('node:http');

const [port, file] = process.argv.slice(2);
const bodies = new Map(require(file).map(({ request, response }) => [request.url, JSON.stringify(response.json)]));

createServer((req, res) => {
  const body = bodies.get(req.url) ?? '{}';
  res.writeHead(200, { 'content-type': 'application/json', 'content-length': body.length }).end(body);
}).listen(Number(port), '127.0.0.1');
