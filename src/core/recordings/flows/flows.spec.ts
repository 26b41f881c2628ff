import { deepStrictEqual } from 'node:assert';
import { once } from 'node:events';
import { cpSync, readdirSync } from 'node:fs';
import fc from 'fast-check';
import { tempFolder } from '../../../../test/support/clean-up';
import { call, eventually, failureOf, messageOf, open, serve, upstream } from '../../../../test/support/http';
import { startCli } from '../../../../test/support/processes';
import { asSpec, filesIn, recorded, walk } from '../../../../test/support/recording';

/** A list with a search and a log, which are POSTs like the add. `bump` is a write that shows nothing of itself. */
function shop(items = ['Ada']) {
  let count = 0;
  return ({ method, url, json }) => {
    if (url === '/api/search') return items.filter((item) => item.includes(json.q));
    if (url === '/api/log') return {};
    if (url === '/api/bump') return { done: ++count > 0 };
    if (url === '/api/count') return count;
    if (method === 'POST') items.push(json.name);
    if (method === 'DELETE') items.splice(Number(url.split('/').at(-1)), 1);
    return method === 'GET' ? items : { ok: true };
  };
}

const list = ['/api/items'];
const count = ['/api/count'];
const bump = ['/api/bump', { method: 'POST' }];
const log = ['/api/log', { json: { event: 'view' } }];
const search = (q) => ['/api/search', { json: { q } }];
const add = (name) => ['/api/items', { json: { name } }];
const lastOf = async (server, ...calls) => (await walk(...calls)(server)).at(-1);

describe('a recorded flow', () => {
  const FLOW = [list, search('A'), search('Ad'), log, add('Hedy'), log, list];
  const REPLAYS = {
    'a search left out': [list, search('Ad'), log, add('Hedy'), log, list],
    'all but the add left out': [add('Hedy'), list],
    'calls repeated': [list, list, search('A'), search('A'), list, log, log, add('Hedy'), list, list],
    'calls in another order': [log, search('Ad'), list, log, search('A'), list, add('Hedy'), list],
  };
  for (const [name, calls] of Object.entries(REPLAYS)) {
    it(`replays with ${name}`, async () => {
      const replay = await (await recorded(shop(), walk(...FLOW))).replayer();
      expect(await walk(...calls)(replay)).toEqual((await recorded(shop(), walk(...calls))).live);
      await replay.backend.verify();
    });
  }

  it('goes on past a call that a mock answers, unless that fails', async () => {
    const { replayer } = await recorded(shop(), walk(count, bump, count));
    for (const [status, expected] of [
      [204, '1'],
      [500, '0'],
    ]) {
      const replay = await replayer();
      await replay.backend.mock('POST /api/bump', { status });
      expect(await lastOf(replay, count, bump, count)).toBe(expected);
    }
  });

  it('gives each read what the backend would, whichever reads are dropped or repeated', async () => {
    const name = fc.constantFrom('Ada', 'Hedy', 'Grace');
    const reads = fc.oneof(fc.constantFrom(list, count), name.map(search));
    const writes = fc.oneof(
      name.map(add),
      fc.constant(['/api/items/0', { method: 'DELETE' }]),
      fc.nat(1e6).map((n) => [bump[0], { json: { n } }]),
    );
    const step = fc.oneof(
      fc.record({ call: reads, times: fc.nat(2) }),
      fc.record({ call: writes, times: fc.constant(1) }),
    );
    let backend;
    const real = await upstream((got, res) =>
      res.end(JSON.stringify(backend({ ...got, json: got.body && JSON.parse(got.body) }))),
    );
    const server = await serve({ target: real.url, recordings: tempFolder() });
    const run = (mode, calls) =>
      asSpec(server, 'a flow', async () => {
        backend = shop();
        await server.backend.setMode(mode);
        const answers = await walk(...calls)(server);
        await server.backend.verify();
        return answers;
      });
    const property = fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 14, size: 'max' }), async (steps) => {
      const replayed = steps.flatMap(({ call: one, times }) => Array(times).fill(one));
      await run(
        'record',
        steps.map((one) => one.call),
      );
      deepStrictEqual(await run('mock', replayed), await run('proxy', replayed));
    });
    await expectAsync(
      fc.assert(property, { seed: 12, numRuns: Number(process.env.FLOWS ?? 100), includeErrorInReport: true }),
    ).toBeResolved();
  });

  const MISFITS = {
    'a read after a write that had none': [
      [list, add('Hedy')],
      [list, add('Hedy'), list],
      'right after POST /api/items',
    ],
    'a read between two writes': [
      [list, add('Hedy'), add('Mae'), list],
      [list, add('Hedy'), list],
      'right after POST /api/items',
    ],
    'a read before the write that it shows': [
      [add('Hedy'), list],
      [list],
      'recorded after POST /api/items, which has not come',
    ],
    'a write that was left out': [
      [list, add('Hedy'), list, add('Mae'), list],
      [add('Mae'), list],
      'which has not come',
    ],
  };
  for (const [name, [flow, calls, reason]] of Object.entries(MISFITS)) {
    it(`says that nothing fits ${name}`, async () => {
      const replay = await (await recorded(shop(), walk(...flow))).replayer();
      await walk(...calls)(replay);
      for (const check of [replay.backend.verify(), replay.impatient.lastRequest('/never')]) {
        expect(await messageOf(check)).toMatch(`Nothing recorded fits GET /api/items here: .*${reason}`);
      }
      await replay.backend.verify({ ignore: ['GET /api/items'] });
    });
  }

  it('replays a poll in order, and then repeats its last answer', async () => {
    const states = ['queued', 'queued', 'running', 'done'];
    const job = ['/api/job'];
    const { replayer } = await recorded((_got, _res, turn) => states[turn - 1], walk(job, job, job, job));
    expect(await walk(job, job, job, job)(await replayer())).toEqual(['"queued"', '"running"', '"done"', '"done"']);
  });

  it('in mockrecord repeats the first answer of a poll, and says so', async () => {
    const server = await serve({
      target: (await upstream((_got, res, turn) => res.end(`${turn}`))).url,
      recordings: tempFolder(),
      mode: 'mockrecord',
    });
    expect(await walk(list, list, list)(server)).toEqual(['1', '1', '1']);
    expect(server.logged.filter((line) => line.includes('use record mode'))).toHaveSize(1);
  });

  it('grows in step with its calls', async () => {
    const sizeOf = async (writes) => {
      const calls = Array.from({ length: writes }, (_, n) => [[bump[0], { json: { n } }], count]).flat();
      const { text, live, replayer } = await recorded(shop(), walk(...calls));
      expect(await walk(...calls)(await replayer())).toEqual(live);
      return text().length / writes;
    };
    expect(await sizeOf(150)).toBeLessThan(1.05 * (await sizeOf(30)));
  });
});

describe('a long poll', () => {
  for (const [name, news] of [
    ['the write', 'Hedy'],
    ['nothing of the write', 'changed'],
  ]) {
    it(`whose answer shows ${name} waits for it, and the next stays open`, async () => {
      const waiting = [];
      const answer = ({ method }, res) => {
        if (method === 'GET') return void waiting.push(res);
        waiting.shift().end(JSON.stringify(news));
        return {};
      };
      const { replayer } = await recorded(answer, async ({ ask, text }) => {
        const poll = ask('/api/poll?since=0');
        await eventually(() => waiting.length > 0);
        await text(...add('Hedy'));
        await poll;
        ask('/api/poll?since=1').catch(() => {});
        await eventually(() => waiting.length > 0);
      });
      const { backend, text, ask } = await replayer();
      const poll = text('/api/poll?since=0');
      expect((await backend.lastRequest('/api/poll')).state).toBe('pending');
      await text(...add('Hedy'));
      expect(await poll).toBe(JSON.stringify(news));
      ask('/api/poll?since=1').catch(() => {});
      expect((await backend.lastRequest('/api/poll?since=1')).state).toBe('pending');
      await backend.verify();
    });
  }

  for (const [name, start] of [
    ['its head', ''],
    ['its head and a heartbeat', '\n'],
  ]) {
    it(`that sends ${name} at once stays open`, async () => {
      const { replayer } = await recorded(
        (_got, res) => void res.write(start),
        async ({ url }) => (await open(`${url}/api/poll`)).on('error', () => {}),
      );
      const { backend, ask } = await replayer();
      ask('/api/poll').catch(() => {});
      expect((await backend.lastRequest('/api/poll')).state).toBe('pending');
      await backend.verify();
    });
  }
});

describe('what a write has changed', () => {
  it('is found in a large page, which is not given without that write', async () => {
    const notes = [];
    const put = (name) => [`/api/notes/${name}`, { method: 'PUT', json: { text: `Note of ${name}` } }];
    const answer = ({ method, json }, res) => {
      if (method === 'GET') return void res.end(`${'<br>'.repeat(500_000)}${notes}`);
      if (json.text) notes.push(json.text);
      return {};
    };
    const { replayer } = await recorded(answer, walk(['/api/page'], log, put('Ada'), log, ['/api/page']));
    const server = await replayer();
    const showsNote = async (...calls) => (await lastOf(server, ...calls, ['/api/page'])).includes('Note of Ada');
    expect([await showsNote(['/api/page'], log), await showsNote(put('Ada'))]).toEqual([false, true]);
  });

  it('is told by the whole of a path with spaces', async () => {
    const [read, write] = [['/api/people/Ada%20Byron'], ['/api/people/Ada%20King', { method: 'DELETE' }]];
    const server = await (await recorded(() => ({}), walk(read, write))).replayer();
    await walk(write, read)(server);
    await expectAsync(server.backend.verify()).toBeResolved();
  });
});

describe('a recorded event stream', () => {
  const next = async (response) => String(await once(response, 'data'));

  for (const closer of ['the page', 'nobody']) {
    it(`that ${closer} closes gives each event in its place, and stays open`, async () => {
      let stream;
      const answer = ({ method, json }, res) => {
        if (method === 'GET') stream = res.writeHead(200, { 'content-type': 'text/event-stream' });
        stream.write(json ? `data: ${json.name ?? 'logged'}\n\n` : ': ping\n\ndata: hello\n\n');
        return json;
      };
      const { replayer, text } = await recorded(answer, async (server) => {
        const response = await open(`${server.url}/api/events`);
        await next(response);
        for (const one of [log, add('Hedy')]) await Promise.all([next(response), server.ask(...one)]);
        response.on('error', () => {});
        if (closer === 'the page') await once(stream, 'close', response.destroy() && {});
      });
      expect(text()).not.toContain('ping');
      const replay = await replayer();
      const response = await open(`${replay.url}/api/events`);
      expect(await next(response)).toBe('data: hello\n\n');
      let rest = '';
      response.on('data', (chunk) => {
        rest += chunk;
      });
      await replay.backend.waitForIdle({ quiet: 30 });
      expect(rest).toBe('');
      await replay.ask(...add('Hedy'));
      await eventually(() => rest === 'data: logged\n\ndata: Hedy\n\n');
      expect((await replay.backend.lastRequest('/api/events')).state).toBe('pending');
      response.destroy();
    });
  }

  it('keeps back the event of a write that was left out, until that comes', async () => {
    let stream;
    const answer = ({ json }, res) => {
      stream ??= res.writeHead(200, { 'content-type': 'text/event-stream' });
      stream.write(`data: ${json?.name ?? 'hello'}\n\n`);
      return json;
    };
    const hear = (names) => async (server) => {
      const response = await open(`${server.url}/api/events`);
      const heard = [await next(response)];
      for (const name of names) heard.push((await Promise.all([next(response), server.ask(...add(name))]))[0]);
      response.destroy();
      return heard.join('').match(/(?<=data: )\w+/g);
    };
    const { replayer } = await recorded(answer, hear(['Ada', 'Hedy']));
    expect(await hear(['Hedy', 'Ada'])(await replayer())).toEqual(['hello', 'Hedy', 'Ada']);
  });

  it('that the backend ends, ends', async () => {
    const { replayer } = await recorded(
      (_got, res) => void res.writeHead(200, { 'content-type': 'text/event-stream' }).end('data: 1\r\n\r\ndata: 2'),
      walk(list),
    );
    expect(await (await replayer()).text(...list)).toBe('data: 1\r\n\r\ndata: 2');
  });
});

describe('specs', () => {
  const me = ['/api/me'];
  const recordSpecs = (users, options?) => {
    let user;
    const steps = async (server) => {
      for (const [title, name] of Object.entries(users)) {
        user = name;
        await asSpec(server, title, walk(me, ['/api/config']));
      }
    };
    return recorded(({ url }) => (url === me[0] ? user : 'same'), steps, options);
  };

  it('each get their own answer, and share those that are equal', async () => {
    const { replayer, recordings } = await recordSpecs({ 'as Ada': 'Ada', 'as Hedy': 'Hedy' });
    const replay = await replayer();
    expect([await asSpec(replay, 'as Hedy', walk(me)), await asSpec(replay, 'as Ada', walk(me))]).toEqual([
      ['"Hedy"'],
      ['"Ada"'],
    ]);
    expect(readdirSync(recordings).map((name) => name.split('.')[0])).toEqual([
      'get-api-config',
      'get-api-me',
      'get-api-me',
      'spec-as-ada',
      'spec-as-hedy',
    ]);
    await asSpec(replay, 'a new one', async () => {
      expect(await replay.text('/api/config')).toBe('"same"');
      await replay.backend.verify();
      await replay.text(...me);
      expect(await messageOf(replay.backend.verify())).toContain('"as Ada" and "as Hedy" got different answers');
    });
  });

  it('are recorded again one by one, into the files that a fresh run gives', async () => {
    const { recordings } = await recordSpecs({ one: 'Ada', two: 'Hedy', three: 'Hedy' });
    await recordSpecs({ one: 'Mae' }, { recordings });
    await recordSpecs({ two: 'Grace' }, { recordings });
    expect(filesIn(recordings)).toEqual(
      filesIn((await recordSpecs({ three: 'Hedy', two: 'Grace', one: 'Mae' })).recordings),
    );
  });

  it('without a name are told apart by their writes, and the newer wins', async () => {
    const { recordings } = await recorded(shop(), walk(list, add('Hedy'), list));
    await recorded(shop(), walk(list, add('Mae'), list), { recordings });
    const { replayer } = await recorded(shop(['Grace']), walk(list, count), { recordings });
    for (const name of ['Hedy', 'Mae'])
      expect(await walk(list, add(name), list)(await replayer())).toEqual([
        '["Grace"]',
        '{"ok":true}',
        `["Ada","${name}"]`,
      ]);
  });

  it('in two processes that record in lockstep lose nothing', async () => {
    const recordings = tempFolder();
    const real = await upstream(({ headers }, res) => res.end(headers['x-last']));
    const servers = await Promise.all(
      [0, 1].map(() => startCli(['--target', real.url, '--recordings', recordings, '--mode', 'record'])),
    );
    const round = async (url, name) => {
      await call(`${url}/api/items`, { json: { name } });
      const { text } = await call(`${url}/api/items`, { headers: { 'x-last': name } });
      await call(`${url}/__flowmock/reset`, { json: {} });
      return text;
    };
    const names = Array.from({ length: 20 }, (_, turn) => servers.map((_server, index) => `${turn} in ${index}`));
    for (const pair of names) await Promise.all(servers.map(({ url }, index) => round(url, pair[index])));
    const { url } = await serve({ recordings });
    for (const name of names.flat()) expect(await round(url, name)).toBe(name);
  });
});

describe('the files', () => {
  it('have a response before the browser has its end', async () => {
    const recordings = tempFolder();
    const real = await upstream((_got, res) => res.end('x'.repeat(100_000)));
    const { url, child } = await startCli(['--target', real.url, '--recordings', recordings, '--mode', 'record']);
    await call(`${url}/api/a`);
    child.kill('SIGKILL');
    expect(await (await serve({ recordings })).text('/api/a')).toHaveSize(100_000);
  });

  it('lack a response that the backend broke off, which fails verify()', async () => {
    const real = await upstream((_got, res) => res.write('half', () => res.destroy()));
    const recordings = tempFolder();
    const { ask, backend } = await serve({ target: real.url, recordings, mode: 'record' });
    await failureOf(ask('/api/a'));
    expect([await messageOf(backend.verify()), readdirSync(recordings)]).toEqual([
      jasmine.stringContaining('GET /api/a was not recorded'),
      [],
    ]);
  });

  it('have a response that the page did not wait for', async () => {
    let answer;
    const { replayer } = await recorded(
      (_got, res) => {
        answer = res;
      },
      async ({ url, backend }) => {
        const stop = new AbortController();
        open(`${url}/api/a`, { signal: stop.signal }).catch(() => {});
        await eventually(() => answer);
        stop.abort();
        await backend.lastRequest().until(({ state }) => state === 'aborted');
        answer.end('late');
      },
    );
    expect(await (await replayer()).text('/api/a')).toBe('late');
  });

  it('take a 10 MB JSON request within a heap of 512 MB', async () => {
    const recordings = tempFolder();
    const real = await upstream((_got, res) => res.end('taken'));
    const { url } = await startCli(['--target', real.url, '--recordings', recordings, '--mode', 'record'], {
      nodeFlags: ['--max-old-space-size=512'],
    });
    const json = Array.from({ length: 450_000 }, (_, id) => ({ id, a: [1, 2] }));
    await call(`${url}/api/big`, { json });
    await call(`${url}/__flowmock/mode`, { json: { mode: 'mock' } });
    expect((await call(`${url}/api/big`, { json })).text).toBe('taken');
    expect(JSON.stringify(filesIn(recordings)).length).toBeLessThan(2000);
  });

  it('of version 2 open as they were released', async () => {
    const replay = await serve({ recordings: 'fixtures/recordings-v2' });
    const { text, ask, url, backend } = replay;
    const [contacts, adding] = [['/api/contacts'], (name) => ['/api/contacts', { json: { name } }]];
    expect(await asSpec(replay, 'contacts adds one', walk(contacts, adding('Hedy'), contacts))).toEqual([
      '[{"name":"Ada"}]',
      '{"name":"Hedy"}',
      '[{"name":"Ada"},{"name":"Hedy"}]',
    ]);
    await asSpec(replay, 'news comes live', async () => {
      const { token } = (await ask('/api/login', { json: { user: 'ada', password: 'any' } })).json();
      expect(JSON.parse(atob(token.split('.')[1])).exp).toBeGreaterThan(Date.now() / 1000);
      const [news, poll] = [await open(`${url}/api/news`), text('/api/changes')];
      expect([String(await once(news, 'data')), (await backend.lastRequest('/api/changes')).state]).toEqual([
        'data: hello\n\n',
        'pending',
      ]);
      const [event] = await Promise.all([once(news, 'data'), ask(...adding('Grace'))]);
      expect([String(event), await poll]).toEqual(['data: Grace\n\n', 'Grace']);
      news.destroy();
    });
    for (const state of ['queued', 'done']) {
      const asked = Date.now();
      expect((await ask(`/api/job?time=${asked}`)).json()).toEqual({ state, asked, self: `${url}/api/job` });
    }
    expect(await text('/api/export', { headers: { accept: 'text/xml' } })).toBe('text/xml');
  });

  it('of version 1 stay, and replay as before, beside what is recorded later', async () => {
    const recordings = tempFolder();
    cpSync('fixtures/recordings-v1', recordings, { recursive: true });
    const contacts = ['/api/contacts'];
    const { replayer } = await recorded(
      () => 'new',
      (server) => asSpec(server, 'new', walk(contacts)),
      { recordings },
    );
    expect(filesIn(recordings)).toEqual(jasmine.objectContaining(filesIn('fixtures/recordings-v1')));
    const replay = await replayer();
    expect(await asSpec(replay, 'new', walk(contacts))).toEqual(['"new"']);
    expect(await asSpec(replay, 'old', walk(contacts, [contacts[0], { json: { name: 'Hedy' } }], contacts))).toEqual([
      '[{"name":"Ada"},{"name":"Grace"}]',
      '{"name":"Hedy"}',
      '[{"name":"Ada"},{"name":"Grace"},{"name":"Hedy"}]',
    ]);
  });
});
