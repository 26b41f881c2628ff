import { tempFolder } from '../../../test/support/clean-up';
import { messageOf, serve, upstream } from '../../../test/support/http';

describe('a miss', () => {
  it('names the closest mock, its line and the field, in the 404, the capture and a timed-out wait', async () => {
    const { backend, impatient, text } = await serve();
    backend.mock('GET /api/orders', {});
    await backend.mock({ method: 'POST', url: '/api/contacts', json: { name: 'Ada' } }, {});
    const answer = await text('/api/contacts', { json: { name: 'Ada ' } });
    expect(answer.replace(/\(src.*explain\.spec\.ts:\d+\)/, '(here)').split('\n')).toEqual([
      'No mock answered POST /api/contacts',
      '  closest: POST /api/contacts with json (here)',
      '    json.name  expected "Ada", got "Ada "',
      "  Add one: backend.mock('POST /api/contacts', { status: 201 })",
      '',
    ]);
    expect((await backend.lastRequest()).explanation).toBe(answer.trim());
    const timedOut = await messageOf(impatient.waitForRequest('PUT /api/contacts'));
    expect(timedOut).toMatch(
      /method {2}expected "PUT", got "POST".*POST \/api\/contacts -> 404 miss.*json\.name {2}expected/s,
    );
  });

  it('names a near path, another operation and a mock that is used up', async () => {
    const { backend, text } = await serve();
    backend.mock({ url: '/graphql', operationName: 'A' }, {});
    backend.mock('GET /api/contact', {});
    await backend.mock('GET /once', { times: 1 });
    expect(await text('/graphql', { json: { operationName: 'B' } })).toContain('operationName  expected "A", got "B"');
    expect(await text('/api/contacts')).toContain('path  expected "/api/contact", got "/api/contacts"');
    await text('/once');
    expect(await text('/once')).toContain('is used up after 1 request');
  });

  it('names the closest recording and its field', async () => {
    const { backend, text } = await serve({ target: (await upstream()).url, recordings: tempFolder(), mode: 'record' });
    await text('/api/other');
    await text('/api/graphql', { json: { operationName: 'A' } });
    await backend.setMode('mock');
    const answer = await text('/api/graphql?page=2', { json: { operationName: 'B' } });
    expect(answer).toMatch(/closest: recording POST \/api\/graphql \(post-api-graphql\.\w+\.\w+\.json\)/);
    expect(answer).toContain('json.operationName  expected "A", got "B"');
    expect(answer).toContain('query.page  expected nothing, got "2"');
  });

  it('shows no credential', async () => {
    const { backend, impatient, text, logged } = await serve({ redact: ['pin'] });
    await backend.mock(
      { url: '/login?api_key=hunter1', headers: { Authorization: 'hunter2' }, json: { user: { password: 'hunter3' } } },
      {},
    );
    const answer = await text('/login?api_key=hunter4', {
      json: { user: { password: 'hunter5' } },
      headers: { authorization: 'hunter6' },
    });
    const timedOut = await messageOf(impatient.lastRequest().until(() => false));
    await backend.mock({ url: '/page', headers: { referer: 'x' } }, {});
    expect(
      await text('/page?pin=hunter7', { headers: { referer: 'http://a.test/?access_token=hunter8' } }),
    ).not.toContain('hunter');
    expect(answer).toContain('headers.Authorization  differs');
    expect([answer, timedOut, await messageOf(backend.verify()), ...logged].join()).not.toContain('hunter');
  });
});

describe('verify', () => {
  it('spares a mock that is ignored, or whose request is still held', async () => {
    const { backend, ask } = await serve();
    backend.mock('GET /optional', {});
    backend.mock('GET /held', {});
    const gate = await backend.hold('/held');
    const answer = ask('/held');
    await backend.waitForRequest('/held');
    await expectAsync(backend.verify({ ignore: ['GET /optional'] })).toBeResolved();
    await gate.release().then(() => answer);
  });

  it('lists misses and unused mocks in one failure, and leaves out assets and what is ignored', async () => {
    const { backend, ask } = await serve();
    await backend.mock('GET /y', {});
    for (const path of ['/x', '/favicon.ico', '/api/logo.png', '/ping']) await ask(path);
    const message = await messageOf(backend.verify({ ignore: ['/ping'] }));
    expect(message.match(/No mock answered .*/g)).toEqual([
      'No mock answered GET /x',
      'No mock answered GET /api/logo.png',
    ]);
    expect(message).toMatch(/never used:\n {2}GET \/y \(/);
    await ask('/y');
    await expectAsync(backend.verify({ ignore: [/x|api/, (request) => request.path === '/ping'] })).toBeResolved();
  });
});
