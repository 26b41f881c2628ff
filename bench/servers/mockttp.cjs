const [port, file] = process.argv.slice(2);
const server = require('mockttp').getLocal();

server.start(Number(port)).then(async () => {
  for (const { request, response } of require(file))
    await server.forGet(request.url).always().thenJson(200, response.json);
});
