// Sends requests one after the other, and prints the milliseconds that they took.
const { Agent, request } = require('node:http');

const [url, count] = process.argv.slice(2);
const options = {
  method: 'POST',
  agent: new Agent({ keepAlive: true }),
  headers: { 'content-type': 'application/json' },
};
const began = performance.now();

function send(number) {
  if (number === Number(count)) {
    console.log(performance.now() - began);
    options.agent.destroy();
    return;
  }
  request(url, options, (response) => response.resume().on('end', () => send(number + 1))).end(
    JSON.stringify({ kind: 'view', number }),
  );
}

send(0);
