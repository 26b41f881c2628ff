// What test/angular-mocks.spec.ts cannot compare, because ngMockE2E gets it wrong or has no such thing.
import { messageOf, serve } from '../../../test/support/http';

const echoParams = (...args) => [200, args[4]];

describe('httpBackend', () => {
  it('has optional route parameters, and whole query values', async () => {
    const { backend, text } = await serve();
    await backend.httpBackend.whenRoute('GET', '/users/:id?').respond(echoParams);
    await backend.httpBackend.whenRoute('GET', '/a.b/:x?/c?ignored=1').respond(echoParams);
    const answers = [await text('/users?q=a=b'), await text('/users/7/'), await text('/a.b/c'), await text('/a.b/1/c')];
    expect(answers).toEqual(['{"q":"a=b"}', '{"id":"7"}', '{}', '{"x":"1"}']);
  });

  it('takes global RegExps, bodies that are not JSON and a responder that returns nothing', async () => {
    const { backend, ask } = await serve();
    backend.httpBackend.whenPOST(/a/g, { a: 1 }).respond(500);
    await backend.httpBackend.whenPOST(/a/g).respond(() => {});
    expect([(await ask('/a', { body: 'x' })).status, (await ask('/a', { body: 'x' })).status]).toEqual([200, 200]);
  });

  it("leaves a page's own files to the app, even with a catch-all", async () => {
    const { backend, ask } = await serve();
    await backend.httpBackend.whenGET().respond('data');
    const statusFor = async (destination) => (await ask('/a', { headers: { 'sec-fetch-dest': destination } })).status;
    expect([await statusFor('empty'), await statusFor('document'), await statusFor('script')]).toEqual([200, 404, 404]);
  });

  it('names the closest definition of a miss, and what differs', async () => {
    const { backend, text } = await serve();
    for (const url of ['/api/contacts', '/zzz', '/other', /\.html$/]) backend.httpBackend.whenGET(url).respond('');
    await backend.httpBackend.whenPOST('/api/contacts', { name: 'Ada' }).respond('');
    expect(await text('/api/contacts?page=1')).toMatch(
      /^.*\n {2}closest: GET \/api\/contacts \(.*\n {4}url {2}expected "\/api\/contacts", got "\/api\/contacts\?page=1"/,
    );
    expect(await text('/api/contacts', { json: { name: 'Eve' } })).toContain(
      'json  expected {"name":"Ada"}, got {"name":"Eve"}',
    );
  });

  it('reports an undefined URL and a definition without a response', async () => {
    const { backend, text } = await serve();
    expect(() => backend.httpBackend.whenGET(undefined)).toThrowError(/^Undefined argument `url`/);
    await backend.httpBackend.whenGET('/a');
    expect(await text('/a')).toContain('No response defined !');
    expect(await messageOf(backend.reset())).toContain('No response defined !');
  });

  it('goes back to the first definition after a reset', async () => {
    const { backend } = await serve();
    expect(backend.httpBackend.matchLatestDefinitionEnabled(true).matchLatestDefinitionEnabled()).toBe(true);
    await backend.reset();
    expect(backend.httpBackend.matchLatestDefinitionEnabled()).toBe(false);
  });
});

describe('a definition that reset() has removed', () => {
  it('says so when it is given an answer', async () => {
    const { backend } = await serve();
    const handles = [backend.httpBackend.whenGET('/a').respond(200), backend.httpBackend.whenGET('/b')];
    await backend.reset();
    for (const handle of handles) expect(await messageOf(handle.respond(500))).toContain('has ended');
  });
});
