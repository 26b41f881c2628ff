const apimock = require('@ng-apimock/core');
const connect = require('connect');

const [port, src] = process.argv.slice(2);
apimock.processor.process({ src });
connect().use(apimock.middleware).listen(Number(port), '127.0.0.1');
