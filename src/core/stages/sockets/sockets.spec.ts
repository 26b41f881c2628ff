import { on, once } from 'node:events';
import connectApp from 'connect';
import { middleware } from 'flowmock/server';
import { WebSocket, WebSocketServer } from 'ws';
import { afterSpec, tempFolder } from '../../../../test/support/clean-up';
import { clientOf, listen, messageOf, serve } from '../../../../test/support/http';
import { asSpec, filesIn } from '../../../../test/support/recording';

/** A page's end of a socket, once that is open. */
async function dial(url, path = '/api/chat', protocols?) {
  const socket = new WebSocket(url.replace('http', 'ws') + path, protocols);
  const messages = on(socket, 'message');
  const closed = new Promise((resolve) => socket.on('close', (code, reason) => resolve([code, String(reason)])));
  afterSpec(() => socket.terminate());
  await once(socket, 'open');
  const next = async () => {
    const [bytes, isBinary] = (await messages.next()).value;
    return isBinary ? [...bytes] : String(bytes);
  };
  const ask = (text) => socket.send(text) ?? next();
  return { socket, next, ask, closed };
}

describe('a scripted socket', () => {
  it('sends text, JSON and bytes, also before the page is there, and reads what the page sends', async () => {
    const { backend, url, ask } = await serve();
    const chat = await backend.webSocket('/api/chat');
    for (const data of ['Hi', { a: 1 }, new Uint16Array([1])]) await chat.send(data);
    const page = await dial(url, '/api/chat?room=1', ['one', 'two']);
    expect([await page.next(), await page.next(), await page.next(), page.socket.protocol]).toEqual([
      'Hi',
      '{"a":1}',
      [1, 0],
      'one',
    ]);
    page.socket.send('{"text":"Hi"}');
    await chat
      .lastMessage()
      .map(({ json }) => json.text)
      .until('Hi');
    page.socket.send(Buffer.from([255]));
    expect([...(await chat.messages().until((all) => all.length === 2))[1].bytes]).toEqual([255]);
    expect((await chat.connections()).map(({ query }) => query.room)).toEqual(['1']);
    await backend.verify();
    expect((await ask('/api/chat')).text).toContain('accepts only a WebSocket');
  });

  it('fails verify() for a message that no page got', async () => {
    const { backend, url } = await serve();
    const chat = await backend.webSocket('/api/chat');
    (await dial(url)).socket.close();
    await chat.connections().until((open) => open.length === 0);
    await chat.send('Late');
    expect(await messageOf(backend.verify())).toContain('1 of its messages came after the page had left');
    expect(await (await dial(url)).next()).toBe('Late');
    await backend.verify();
  });

  it('answers by a function, in order, and fails on one that throws', async () => {
    const { backend, url } = await serve();
    const chat = await backend.webSocket('/api/chat', { protocol: 'two' });
    await chat.onMessage(async ({ text }) => {
      if (text === 'break') throw new Error('It broke');
      if (text === 'slow') await chat.send('wait');
      return text === 'quiet' ? undefined : text.toUpperCase();
    });
    const page = await dial(url, '/api/chat', ['one', 'two']);
    for (const text of ['slow', 'quiet', 'break', 'fast']) page.socket.send(text);
    expect([await page.next(), await page.next(), await page.next(), page.socket.protocol]).toEqual([
      'wait',
      'SLOW',
      'FAST',
      'two',
    ]);
    expect(await messageOf(backend.verify())).toContain('It broke');
    expect(await messageOf(dial(url))).toContain('400');
  });

  it('closes with a code, drops, and takes the page again', async () => {
    const { backend, url } = await serve();
    const chat = await backend.webSocket('/api/chat');
    for (const [end, expected] of [
      [() => chat.close({ code: 4001, reason: 'Out' }), [4001, 'Out']],
      [() => chat.drop(), [1006, '']],
      [() => backend.reset(), [1001, 'The mock has ended']],
    ]) {
      const page = await dial(url);
      await chat.send('last');
      await end();
      expect([await page.next(), await page.closed, await chat.connections()]).toEqual(['last', expected, []]);
    }
    expect(await messageOf(chat.send('late'))).toContain('has ended');
    expect(await messageOf(backend.webSocket('/a').close({ code: 1006 }))).toContain('call drop()');
  });

  it("stays open from before a spec, without that spec's messages and function", async () => {
    const server = await serve();
    const chat = await server.backend.webSocket('/api/chat');
    await chat.onMessage(() => 'outer');
    const page = await dial(server.url);
    await asSpec(server, 'one', async () => {
      await chat.onMessage(() => 'inner');
      expect(await page.ask('a')).toBe('inner');
    });
    expect([await chat.messages(), await page.ask('b')]).toEqual([[], 'outer']);
  });

  it('keeps to its scope, and counts as unused without a page', async () => {
    const { backend, url } = await serve();
    const scope = await backend.createScope();
    await scope.webSocket('/api/chat');
    expect(await messageOf(dial(url))).toContain('404');
    expect(await messageOf(backend.verify())).toContain("backend.webSocket('/api/chat')");
    expect(await messageOf(scope.verify())).toContain('never used');
    await dial(scope.url);
    await scope.verify();
  });

  it('keeps to the limits on size and count', async () => {
    const { backend, url } = await serve({ limits: { messageBytes: 10, messages: 2 } });
    const chat = await backend.webSocket('/api/chat');
    const page = await dial(url);
    for (const text of ['a', 'b', 'c', 'more than ten bytes']) page.socket.send(text);
    expect((await page.closed)[0]).toBe(1009);
    expect((await chat.lastMessage()).text).toBe('c');
    expect(await messageOf(chat.messages())).toContain('limits.messages');
    expect(await messageOf(chat.send('more than ten bytes'))).toContain('limits.messageBytes');
  });

  it("works in a middleware, beside the host's own sockets", async () => {
    const mounted = middleware();
    afterSpec(mounted.close);
    const { server, url } = await listen(connectApp().use(mounted));
    const own = new WebSocketServer({ noServer: true });
    server.on(
      'upgrade',
      (req, socket, head) => req.url === '/reload' && own.handleUpgrade(req, socket, head, (one) => one.send('own')),
    );
    await (await clientOf(url).backend.webSocket('/chat')).send('mocked');
    expect([await (await dial(url, '/chat')).next(), await (await dial(url, '/reload')).next()]).toEqual([
      'mocked',
      'own',
    ]);
  });
});

const TOKEN = '9f86d081884c7d659a2feaa0c55ad015';

/** Greets, answers, and tells all sockets of an HTTP write. */
async function chatBackend() {
  const { server, ...real } = await listen((_req, res) => {
    for (const socket of sockets.clients) socket.send('written');
    res.end();
  });
  const sockets = new WebSocketServer({ server, perMessageDeflate: { threshold: 0 } });
  sockets.on('connection', (socket) => {
    socket.send(`42["hello",{"accessToken":"${TOKEN}"}]`);
    socket.on('message', (bytes) => {
      if (String(bytes) === 'bye') socket.close(4000, 'Bye');
      else socket.send(String(bytes) === 'bytes' ? Buffer.from([1, 2]) : `got ${String(bytes).slice(0, 5)}`);
    });
  });
  return real;
}

it('a proxied socket shows in the report, the inspector and HAR, without credentials', async () => {
  const { url, ask } = await serve({ target: (await chatBackend()).url });
  const page = await dial(url);
  expect([await page.next(), await page.ask('one')]).toEqual([jasmine.stringContaining(TOKEN), 'got one']);
  const report = (await ask('/__flowmock/explain', { json: {} })).json().text;
  const har = await ask('/__flowmock/har');
  expect(report).toContain('/api/chat from the page: one\n  /api/chat to the page: got one');
  expect(har.json().log.entries[0]._webSocketMessages.map(({ type }) => type)).toEqual(['receive', 'send', 'receive']);
  expect((await ask('/__flowmock/requests/1')).json().messages[1]).toEqual({ isFromPage: true, text: 'one', size: 3 });
  expect(report + har.text).not.toContain(TOKEN);
});

describe('a recorded socket', () => {
  const talk = (password) => (server) =>
    asSpec(server, 'chats', async ({ url, ask, backend }) => {
      const page = await dial(url, '/api/chat', ['v1']);
      const token = JSON.parse((await page.next()).slice(2))[1].accessToken;
      const heard = [
        page.socket.protocol,
        await page.ask(`42["login",${JSON.stringify({ password, token, at: Date.now() })}]`),
      ];
      heard.push(await page.ask('bytes'));
      await ask('/api/items', { json: {} });
      heard.push(await page.next(), await page.ask('again'));
      page.socket.send('bye');
      heard.push(await page.closed);
      await backend.verify();
      return heard;
    });
  let recordings;
  let live;

  beforeEach(async () => {
    recordings = tempFolder();
    const recorder = await serve({ target: (await chatBackend()).url, recordings, mode: 'record' });
    live = await talk('sesame-1234')(recorder);
    await recorder.close();
  });

  it('replays the conversation, and holds no credential', async () => {
    expect(live).toEqual(['v1', 'got 42["l', [1, 2], 'written', 'got again', [4000, 'Bye']]);
    expect(await talk('other-5678')(await serve({ recordings }))).toEqual(live);
    expect(JSON.stringify(filesIn(recordings))).not.toMatch(`${TOKEN}|sesame`);
  });

  it('leaves out what followed a step that does not come, and says when one comes too often', async () => {
    await asSpec(await serve({ recordings }), 'chats', async ({ url, backend }) => {
      const page = await dial(url, '/api/chat', ['v1']);
      await page.next();
      expect(await page.ask('again')).toBe('got again');
      await backend.verify();
      page.socket.send('again');
      await once(page.socket.ping() ?? page.socket, 'pong');
      await dial(url);
      expect(await messageOf(backend.verify())).toMatch(/message again .* more often.*connected more often/s);
    });
  });

  it('says when the page offers another subprotocol', async () => {
    const { url, backend } = await serve({ recordings });
    await dial(url, '/api/chat', ['v2']);
    expect(await messageOf(backend.verify())).toContain('recorded with the subprotocol v1');
  });

  it('sends nothing before its cause, and says when a message was not recorded', async () => {
    await asSpec(await serve({ recordings }), 'chats', async ({ url, ask, backend }) => {
      const page = await dial(url);
      await page.next();
      page.socket.send('something else');
      await once(page.socket.ping() ?? page.socket, 'pong');
      expect(await messageOf(backend.verify())).toContain('Nothing recorded fits the message something else');
      expect((await ask('/__flowmock/requests/1')).json().messages).toHaveSize(2);
    });
  });
});

it('a socket gives JSON-RPC its new ids, and saves no credential of STOMP or of a subprotocol', async () => {
  const { server, url: target } = await listen(() => {});
  new WebSocketServer({ server }).on('connection', (socket) =>
    socket.on('message', (bytes) =>
      socket.send(bytes[0] === 123 ? `{"id":${JSON.parse(bytes).id},"result":1}` : 'CONNECTED'),
    ),
  );
  const recordings = tempFolder();
  const talk = async ({ url, ask, close }, id) => {
    const page = await dial(url, '/api/chat', [TOKEN]);
    const heard = [
      await page.ask(`CONNECT\npasscode:sesame${id}\n\n`),
      await page.ask(`{"jsonrpc":"2.0","id":${id},"method":"a"}`),
    ];
    expect((await ask('/__flowmock/har')).text).not.toMatch(`${TOKEN}|sesame`);
    await close();
    return heard;
  };
  await talk(await serve({ target, recordings, mode: 'record' }), 1);
  expect(await talk(await serve({ recordings }), 7)).toEqual(['CONNECTED', '{"id":7,"result":1}']);
  expect(JSON.stringify(filesIn(recordings))).not.toMatch(`${TOKEN}|sesame`);
});

describe('specs that record sockets', () => {
  /** Runs `specs` against a backend that answers each message, and gives a server that replays them. */
  async function replayerOf(answer, specs, greeting?) {
    const { server, url: target } = await listen(() => {});
    new WebSocketServer({ server }).on('connection', (socket) => {
      if (greeting) socket.send(greeting);
      socket.on('message', (bytes) => socket.send(answer(String(bytes))));
    });
    const recordings = tempFolder();
    const recorder = await serve({ target, recordings, mode: 'record' });
    await specs(recorder);
    await recorder.close();
    return { ...(await serve({ recordings })), files: JSON.stringify(filesIn(recordings)) };
  }
  const shout = (text) => text.toUpperCase();

  it('may share one from their set-up', async () => {
    const specs = async (server) => {
      const page = await dial(server.url);
      for (const text of ['a', 'b', 'a2'])
        await asSpec(server, text, async ({ backend }) => {
          expect(await page.ask(text[0])).toBe(shout(text[0]));
          await backend.verify();
        });
    };
    await specs(await replayerOf(shout, specs));
  });

  it('give each of the calls that were sent at once its own answer', async () => {
    const call = (id, n) => JSON.stringify({ jsonrpc: '2.0', id, method: 'double', params: [n] });
    const double = (text) => JSON.stringify({ id: JSON.parse(text).id, result: 2 * JSON.parse(text).params[0] });
    const ask =
      (numbers) =>
      async ({ url }) => {
        const page = await dial(url);
        for (const [id, n] of numbers.entries()) page.socket.send(call(id, n));
        const answers = await Promise.all(numbers.map(() => page.next().then(JSON.parse)));
        return answers.sort((one, other) => one.id - other.id).map(({ result }) => result);
      };
    expect(await ask([3, 2])(await replayerOf(double, ask([1, 2, 3])))).toEqual([6, 4]);
  });

  it("do not pass on each other's messages", async () => {
    const replay = await replayerOf(shout, async (server) => {
      await asSpec(server, 'looks', ({ url }) => dial(url));
      await asSpec(server, 'deletes', async ({ url }) => (await dial(url)).ask('delete'));
    });
    await asSpec(replay, 'looks', async ({ url, backend }) => {
      const { socket } = await dial(url);
      socket.send('delete');
      await once(socket.ping() ?? socket, 'pong');
      expect(await messageOf(backend.verify())).toContain('Nothing recorded fits the message delete');
    });
  });

  it("get socket.io's heartbeat by the clock and its acks by their new ids, and save no token of a namespace", async () => {
    const talk =
      (token, calls) =>
      async ({ url, backend }) => {
        const page = await dial(url, '/api/io/?EIO=4');
        await page.next();
        const heard = [];
        for (const text of [`40/admin?token=${token}&password=sesame,`, ...calls]) {
          page.socket.send(text);
          let answer = '2';
          while (answer === '2') answer = await page.next();
          heard.push(answer);
        }
        await backend.verify();
        return { heard, page };
      };
    const answer = (text) => text.replace(/\?.*/, ',').replace(/^42/, '43');
    const replay = await replayerOf(answer, talk(TOKEN, ['420["a"]', '421["b"]']), '0{"sid":"a","pingInterval":20}');
    const { heard, page } = await talk('0f3a9c1e77b24d56', ['420["b"]', '421["a"]'])(replay);
    expect([...heard, await page.next()]).toEqual(['40/admin,', '430["b"]', '431["a"]', '2']);
    expect(replay.files).not.toMatch(`${TOKEN}|sesame`);
  });
});

it('a socket that nothing answers is no page of the app, and gets a hint of its own', async () => {
  const { backend, url, text } = await serve({ app: tempFolder({ 'index.html': 'App' }) });
  await expectAsync(dial(url, '/live')).toBeRejected();
  expect(await messageOf(backend.verify())).toContain("Add one: backend.webSocket('/live')");
  expect(await text('/socket.io/?EIO=4&transport=polling', { headers: { referer: url } })).toContain('{ greeting }');
});
