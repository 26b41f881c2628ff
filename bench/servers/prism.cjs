const connect = require('connect');
const prism = require('connect-prism');

const [port, mode, backendPort, mocksPath] = process.argv.slice(2);
prism.create({ name: 'api', context: '/api', host: '127.0.0.1', port: Number(backendPort), mode, mocksPath });
connect().use(prism.middleware).listen(Number(port), '127.0.0.1');
