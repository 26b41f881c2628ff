// A real backend whose session cookie is one that browsers keep only for a secure origin.
const { createServer } = require('node:http');

const SESSION = '__Host-session=ada';

const server = createServer(({ method, url, headers }, res) => {
  if (method === 'POST' && url === '/api/sign-in') {
    res.writeHead(204, { 'set-cookie': `${SESSION}; Path=/; Secure; HttpOnly; SameSite=None` }).end();
  } else if (headers.cookie?.split('; ').includes(SESSION)) res.end('Ada');
  else res.writeHead(401).end('nobody');
}).listen(0, '127.0.0.1', () => console.log(`listening on http://127.0.0.1:${server.address().port}`));
