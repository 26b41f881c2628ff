import { tempFolder } from '../../../../test/support/clean-up';
import { listen, serve } from '../../../../test/support/http';

const greeting = '0{"sid":"a","upgrades":[]}';
const at = (revision, sid?) =>
  `/socket.io/?EIO=${revision}&transport=polling&t=${Math.random()}${sid ? `&sid=${sid}` : ''}`;
const sent = (socket, count) =>
  socket
    .messages()
    .map((all) => all.map(({ bytes }) => bytes.toString('latin1')))
    .until((all) => all.length === count);

describe("socket.io's polling", () => {
  it('is one WebSocket to a script, and gives each page its own id', async () => {
    const { backend, text } = await serve();
    const io = await backend.webSocket('/socket.io/', { greeting });
    expect(await text(at(4))).toBe(greeting);
    expect(await text(at(4, 'a'), { method: 'POST', body: '40\x1ebAf8=' })).toBe('ok');
    expect(await sent(io, 2)).toEqual(['40', '\x01\xff']);
    await io.send(new Uint8Array([1, 255]));
    expect(await text(at(4, 'a'))).toBe('bAf8=');
    expect((await backend.requests()).map(({ url }) => url)).toEqual(['/socket.io/?EIO=4&transport=websocket']);
    expect(await text(at(4))).not.toContain('"sid":"a"');
    await io.drop();
    expect(await text(at(4, 'a'))).toBe('1');
    await backend.verify();
  });

  it('speaks the revision of socket.io 2', async () => {
    const { backend, text, ask } = await serve();
    const io = await backend.webSocket('/socket.io/', { greeting });
    expect(await text(at(3))).toBe(`26:${greeting}`);
    await text(at(3, 'a'), { method: 'POST', body: '3:4:é6:b4Af8=' });
    await text(at(3, 'a'), { method: 'POST', body: Buffer.from([0, 2, 255, 52, 48, 1, 2, 255, 4, 255]) });
    expect(await sent(io, 4)).toEqual(['4:Ã©', '\x04\x01\xff', '40', '\x04\xff']);
    await io.send('4é');
    expect(await text(at(3, 'a'))).toBe('2:4é');
    expect((await ask(at(3, 'a'), { method: 'POST', body: '9:40' })).status).toBe(400);
    await text(at(3, 'a'), { method: 'POST', body: '1:1' });
    await io.connections().until((open) => open.length === 0);
  });

  it('is left alone for a newer mock, for a proxy, and where the backend takes no socket', async () => {
    const real = await listen((req, res) => res.writeHead(req.headers.upgrade ? 400 : 200).end('polled'));
    const { backend, text } = await serve({ target: real.url, context: '/', recordings: tempFolder(), mode: 'proxy' });
    expect(await text(at(4))).toBe('polled');
    await backend.setMode('record');
    expect(await text(at(4))).toBe('polled');
    await backend.webSocket('/socket.io/', { greeting });
    await backend.mock('GET /socket.io/', { body: 'mocked' });
    expect(await text(at(4))).toBe('mocked');
  });
});
