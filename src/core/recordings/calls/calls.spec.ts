import { createHmac, randomUUID } from 'node:crypto';
import { eventually, messageOf } from '../../../../test/support/http';
import { filesIn, recorded } from '../../../../test/support/recording';

const DAY = 24 * 60 * 60 * 1000;
const echo = ({ url, json }) => ({ url, json });

describe('the clock in a request', () => {
  const FORMS = {
    seconds: (time) => Math.floor(time / 1000),
    milliseconds: (time) => time,
    ISO: (time) => new Date(time).toISOString(),
    'ISO without separators': (time) => new Date(time).toISOString().replace(/[-:]|\.\d+/g, ''),
    'the digits of a date': (time) => new Date(time).toISOString().replace(/\D/g, ''),
    'part of a name': (time) => `item-${time}`,
    'a day ago': (time) => new Date(time - DAY - (time % 1000) + 1).toISOString(),
  };
  for (const [name, form] of Object.entries(FORMS)) {
    it(`as ${name} needs no option, and is echoed`, async () => {
      const ask =
        (shift) =>
        async ({ text }) => {
          const at = form(Date.now() + shift);
          const [url, json] = [`/api/a?time=${encodeURIComponent(at)}`, { list: [{ at }] }];
          return [
            [await text(url), await text('/api/a', { json })],
            [{ url }, { url: '/api/a', json }].map((one) => JSON.stringify(one)),
          ];
        };
      const { replayer, recordings } = await recorded(echo, ask(-500));
      const [got, expected] = await ask(1000)(await replayer());
      expect(got).toEqual(expected);
      expect(filesIn((await recorded(echo, ask(1000))).recordings)).toEqual(filesIn(recordings));
    });
  }

  it('is not a fixed date, nor one that came from the backend', async () => {
    const made = new Date(Date.now() - 60_000).toISOString();
    const paths = [
      '/api/a?on=2020-01-01T00:00:00Z',
      '/api/a?on=1600000000',
      '/api/a?on=2020-01-02',
      '/api/a?on=20200103120000000',
      '/api/a?on=20200104120000000',
      '/api/made',
      `/api/a?on=${made}&now=${Date.now()}`,
    ];
    const { replayer, text } = await recorded(
      (_got, _res, turn) => [turn, made],
      async ({ ask }) => {
        for (const path of paths) await ask(path);
      },
    );
    const { ask } = await replayer();
    for (const [index, path] of [...paths.entries()].reverse())
      expect((await ask(path)).json()).toEqual([index + 1, made]);
    expect([(await ask('/api/a?on=2021-01-01T00:00:00Z')).status, text()]).toEqual([
      404,
      jasmine.stringContaining(`now={now}&on=${encodeURIComponent(made)}`),
    ]);
  });
});

describe('a value that is random on each run', () => {
  const send = ({ text }, id = randomUUID()) => text(`/api/a?nonce=${id}`, { json: { items: [{ id, name: 'Ada' }] } });

  it('gets a miss that names the options', async () => {
    expect(await send(await (await recorded(echo, (server) => send(server))).replayer())).toContain(
      "set ignoreParameters: ['nonce'] and ignoreJsonFields: ['items.id']",
    );
  });

  it('is followed, once it is ignored, through later answers and requests', async () => {
    let saved;
    const steps = async (server) => {
      const id = randomUUID();
      await send(server, id);
      return [await server.text(`/api/items/${id}`), JSON.stringify([{ id, name: 'Ada' }])];
    };
    const answer = ({ json }) => {
      saved = json?.items ?? saved;
      return saved;
    };
    const [got, expected] = await steps(
      await (await recorded(answer, steps, { ignoreParameters: ['nonce'], ignoreJsonFields: ['items.id'] })).replayer(),
    );
    expect(got).toBe(expected);
  });
});

describe('a response echoes the new request', () => {
  it('in a sign-in redirect', async () => {
    const answer = ({ url }, res) => {
      const query = new URL(url, 'http://a').searchParams;
      res
        .writeHead(302, {
          location: `${query.get('redirect_uri')}?code=c&state=${encodeURIComponent(query.get('state'))}`,
        })
        .end();
    };
    const signIn =
      (state, back) =>
      async ({ ask }) =>
        (await ask(`/api/authorize?${new URLSearchParams({ state, redirect_uri: back })}`)).headers.location;
    const { replayer } = await recorded(answer, signIn('abc', 'http://localhost:4200/back'), {
      ignoreParameters: ['state', 'redirect_uri'],
    });
    expect(await signIn('x y', 'http://localhost:5000/in')(await replayer())).toBe(
      'http://localhost:5000/in?code=c&state=x%20y',
    );
  });

  it('in the id of JSON-RPC, and nowhere that it stands by chance', async () => {
    const rpc =
      (id) =>
      ({ text }) =>
        text('/api/rpc', { json: { jsonrpc: '2.0', id, method: 'get', params: { id: 1 } } });
    const { replayer } = await recorded(
      ({ json }) => ({ id: json.id, result: { id: 1, text: '{flowmock:origin}' } }),
      rpc(1),
    );
    for (const id of [7, '7'])
      expect(JSON.parse(await rpc(id)(await replayer()))).toEqual({ id, result: { id: 1, text: '{flowmock:origin}' } });
  });

  it('in links to the server, whose address is in no file', async () => {
    const steps = ({ text, url }) => text(`/api/books?back=${encodeURIComponent(`${url}/cart`)}`);
    const answer = ({ headers }) => ({
      next: `http://${headers.host}/api/books?page=2`,
      socket: `ws://${headers.host}/api/live`,
    });
    for (const options of [{ rewriteLinks: true }, { changeOrigin: false }]) {
      const { replayer, recorder, real, text } = await recorded(answer, steps, options);
      const replay = await replayer();
      expect(JSON.parse(await steps(replay))).toEqual(answer({ headers: { host: new URL(replay.url).host } }));
      expect(text()).not.toMatch(`${new URL(recorder.url).port}|${real.port}`);
    }
    const { recorder } = await recorded(answer, (server) => steps(server).then(() => steps(server)));
    expect(recorder.logged.filter((line) => line.includes('Set rewriteLinks'))).toHaveSize(1);
  });
});

describe('a stand-in for a credential', () => {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const jwt = (claims) => {
    const signed = `${part({ alg: 'HS256' })}.${part(claims)}`;
    return `${signed}.${createHmac('sha256', 'key').update(signed).digest('base64url')}`;
  };

  it('that is a JWT decodes, is in date, has no signature, and is the same on every run', async () => {
    const record = async (age) => {
      const iat = Math.floor(Date.now() / 1000) - age;
      const token = jwt({ sub: 'ada', iat, exp: iat + 7200, jti: randomUUID() });
      return { token, ...(await recorded(() => ({ access_token: token, user: { anyName: token } }), steps)) };
    };
    const steps = async ({ ask }) => {
      const { access_token: token } = (await ask('/api/login', { json: {} })).json();
      return [token, (await ask(`/api/me?t=${token}`)).status];
    };
    const { token, text, replayer } = await record(5);
    const [standIn, status] = await steps(await replayer());
    const { sub, iat, exp } = JSON.parse(Buffer.from(standIn.split('.')[1], 'base64url'));
    expect([sub, exp - iat, Math.abs(iat - Date.now() / 1000) < 600, status]).toEqual(['ada', 7200, true, 200]);
    expect(text()).not.toContain(token.split('.')[2]);
    expect((await record(500)).text()).toBe(text());
  });

  it('finds its recording when the app sends it back, wherever it stood', async () => {
    const [token, key] = [randomUUID(), randomUUID()];
    const answer = ({ url }) =>
      ({ '/api/login': { access_token: 'tok-1', sessionToken: token, key } })[url] ?? { note: `You are ${token}` };
    const steps = async ({ ask }) => {
      const got = (await ask('/api/login', { json: {} })).json();
      const asked = [
        await ask(`/api/session/${got.sessionToken}`, { json: { t: got.access_token } }),
        await ask('/api/me', { headers: { authorization: `Bearer ${got.key}` } }),
      ];
      return asked.map(({ status }) => status);
    };
    const { text, replayer } = await recorded(answer, steps);
    expect(await steps(await replayer())).toEqual([200, 200]);
    expect(text()).not.toMatch(`${token}|${key}|tok-1`);
  });

  it('spares preferences, labels, page tokens and the cookies in keep', async () => {
    const cookies = ['lang=nl', 'cart=c0ffee1234', 'sid=abc', 'ticket=c0ffee5678'];
    const body = { password: 'Your password', passwd: 'Password', nextPageToken: 'c0ffee9999' };
    const { replayer } = await recorded(
      (_got, res) => res.setHeader('set-cookie', cookies) && body,
      ({ ask }) => ask('/api/a'),
      { keep: ['cart'] },
    );
    const { headers, json } = await (await replayer()).ask('/api/a');
    expect([headers['set-cookie'], json()]).toEqual([
      ['lang=nl', 'cart=c0ffee1234', 'sid=REDACTED', 'ticket=REDACTED'],
      body,
    ]);
  });
});

describe('Vary', () => {
  it('keeps the forms of one URL apart, and no credential', async () => {
    const as = (accept) => [
      '/api/report',
      { headers: { accept, authorization: 'Bearer DUMMY', 'x-tenant-key': 'DUMMY' } },
    ];
    const answer = ({ headers }, res) =>
      void res.setHeader('vary', 'Accept, Authorization, X-Tenant-Key').end(headers.accept);
    const { replayer, text } = await recorded(answer, async ({ ask }) => [
      await ask(...as('application/json')),
      await ask(...as('text/csv')),
    ]);
    const replay = await replayer();
    for (const type of ['text/csv', 'application/json', 'application/json'])
      expect(await replay.text(...as(type))).toBe(type);
    await replay.backend.verify();
    await replay.ask(...as('text/xml'));
    expect(await messageOf(replay.backend.verify())).toContain('recorded only with other headers');
    expect(text()).not.toContain('DUMMY');
  });

  it('is not needed where another Accept gets another type', async () => {
    const as = ({ text }, accept) => text('/api/report', { headers: { accept } });
    const answer = ({ headers }, res) =>
      headers.accept === 'text/html' ? void res.setHeader('content-type', 'text/html').end('<p>') : [];
    const { replayer } = await recorded(answer, async (server) => {
      for (const accept of ['application/json', '*/*', 'text/html', 'application/json']) await as(server, accept);
    });
    const replay = await replayer();
    const got = [];
    for (const accept of ['text/html', '*/*', 'application/json', 'application/json', 'text/html'])
      got.push(await as(replay, accept));
    expect(got).toEqual(['<p>', '[]', '[]', '[]', '<p>']);
    await replay.backend.verify();
  });

  it('gives the answer that came before one that never did', async () => {
    const answer = (_got, res, turn) => (turn === 1 ? res.setHeader('vary', 'Accept') && [] : undefined);
    const { replayer } = await recorded(answer, async ({ ask }, real) => {
      await ask('/api/report');
      ask('/api/report').catch(() => {});
      await eventually(() => real.seen.length === 2);
    });
    const { ask, backend } = await replayer();
    ask('/api/report').catch(() => {});
    await backend.waitForRequest('/api/report');
    expect((await backend.lastRequest('/api/report')).state).toBe('answered');
  });
});
