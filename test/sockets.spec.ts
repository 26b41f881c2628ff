// WebSockets in Chromium: a plain one on an intercepted host, and the real socket.io client.
import { readFileSync } from 'node:fs';
import { Server } from 'socket.io';
import { afterSpec, tempFolder } from './support/clean-up';
import { examplesIn } from './support/examples';
import { listen, serve } from './support/http';
import { asSpec, filesIn } from './support/recording';
import { openBrowser } from './support/selenium';

const app = tempFolder({
  'index.html': '<link rel="icon" href="data:,"><script src="socket.io.js"></script>',
  'socket.io.js': readFileSync('node_modules/socket.io/client-dist/socket.io.js'),
});

describe('a socket in Chromium', () => {
  const run = (driver, body) => driver.executeScript(`return (async () => { ${body} })()`);
  const CONNECT = (options) => `window.socket = io(${JSON.stringify(options)});
    window.next = (event) => new Promise((resolve) => socket.once(event, resolve));
    await next('connect');`;

  async function browserAt(url, capabilities?) {
    const driver = await openBrowser(capabilities);
    afterSpec(() => driver.quit());
    await driver.get(url);
    return driver;
  }

  it('is scripted on an intercepted host, in a scope', async () => {
    const scope = await (await serve({ app })).backend.createScope();
    const feed = await scope.webSocket('wss://live.example.test/feed', { protocol: 'v2' });
    await feed.onMessage(({ bytes }) => Uint8Array.from(bytes).reverse());
    const driver = await browserAt(scope.url, await scope.proxyCapabilities({ interceptHosts: ['live.example.test'] }));
    const seen = await run(
      driver,
      `window.socket = Object.assign(new WebSocket('wss://live.example.test/feed', ['v1', 'v2']), { binaryType: 'arraybuffer' });
      window.ended = new Promise((resolve) => { socket.onclose = ({ code, reason }) => resolve([code, reason]); });
      socket.onopen = () => socket.send(new Uint8Array([1, 2]));
      const { data } = await new Promise((resolve) => { socket.onmessage = resolve; });
      return [socket.protocol, ...new Uint8Array(data)];`,
    );
    expect(seen).toEqual(['v2', 2, 1]);
    await feed.close({ code: 4001, reason: 'Out' });
    expect(await run(driver, 'return ended')).toEqual([4001, 'Out']);
  });

  for (const transports of [undefined, ['websocket']])
    describe(`with socket.io's transports ${transports ?? 'left as they are'}`, () => {
      it('is scripted, as the manual says', async () => {
        const { backend, url } = await serve({ app });
        const script = tempFolder(examplesIn('docs/sockets.md'));
        const io = await require(`${script}/socket-io.js`)(backend);
        expect(await io.connections()).toEqual([]);
        const driver = await browserAt(url);
        await run(driver, `${CONNECT({ transports })} window.news = next('news'); socket.emit('say', 'Hi');`);
        await io
          .lastMessage()
          .map(({ text }) => text)
          .until('42["say","Hi"]');
        await io.send('42["news","Open"]');
        expect(await run(driver, 'return news')).toBe('Open');
        await run(driver, "window.again = next('connect');");
        await io.drop();
        await run(driver, 'await again;');
        await backend.verify();
      });

      it('is recorded from a real socket.io server, and replayed with that off', async () => {
        const real = await listen((_req, res) => io.emit('news', 'Written') && res.end());
        const io = new Server(real.server);
        io.on('connection', (socket) => {
          socket.on('login', ({ user }, answer) => answer(`Hello ${user}`));
          socket.on('flip', (bytes, answer) => answer(bytes.reverse()));
        });
        const options = { app, recordings: tempFolder(), context: ['/api', '/socket.io/'] };
        const driver = await browserAt('about:blank');
        const talk = (server) =>
          asSpec(server, 'talks', async ({ url, backend }) => {
            await driver.get(url);
            const heard = await run(
              driver,
              `${CONNECT({ transports })}
          const heard = [];
          socket.on('news', (text) => heard.push(text));
          heard.push(await socket.emitWithAck('login', { user: 'Ada', password: 'sesame' }));
          heard.push(new Uint8Array(await socket.emitWithAck('flip', new Uint8Array([1, 255]))).join());
          await Promise.all([next('news'), fetch('/api/items', { method: 'POST' })]);
          return heard;`,
            );
            await backend.verify();
            return heard;
          });
        const recorder = await serve({ ...options, target: real.url, mode: 'record' });
        expect(await talk(recorder)).toEqual(['Hello Ada', '255,1', 'Written']);
        await Promise.all([recorder.close(), io.close()]);
        expect(await talk(await serve(options))).toEqual(['Hello Ada', '255,1', 'Written']);
        expect(JSON.stringify(filesIn(options.recordings))).not.toContain('sesame');
      });
    });
});
