import fc from 'fast-check';
import { multipart, serve } from '../../../test/support/http';
import { RequestView } from '../http/request-view';
import { Matcher } from './matcher';
import { RuleIndex } from './rule-index';

const view = (line) => new RequestView(line.split(' ')[0], line.split(' ')[1], {}, 'http://app.test');

describe('a match as text', () => {
  const CASES = {
    'GET /a': [
      ['GET /a', 'GET /a?x=1', 'GET /%61'],
      ['POST /a', 'GET /a/', 'GET /ab', 'GET /A', 'GET //a'],
    ],
    '/a': [['GET /a', 'DELETE /a'], ['GET /b']],
    'get /users/:id': [
      ['GET /users/1', 'GET /users/%', 'GET /users/a%2Fb'],
      ['GET /users/', 'GET /users/1/2'],
    ],
    '/api/*': [
      ['GET /api/', 'GET /api/a/b'],
      ['GET /api', 'GET /apix'],
    ],
    '*': [['GET /', 'PUT /a/b'], []],
    '*.png': [['GET /a/b.png?v=1'], ['GET /a/bxpng']],
    '/a/*/z': [['GET /a/b/c/z'], ['GET /a/z']],
    '/v1/items:batch(1)': [['GET /v1/items:batch(1)'], ['GET /v1/itemsx']],
    '/café au lait': [['GET /caf%C3%A9%20au%20lait'], []],
    '/a?x=1&y': [
      ['GET /a?y=&x=1&z=3', 'GET /a?x=2&x=1&y'],
      ['GET /a?x=1', 'GET /a?x=11&y'],
    ],
    '/a?q=b c*': [['GET /a?q=b+cd', 'GET /a?q=b%20c'], ['GET /a?q=c']],
    'http://app.test:80/a': [['GET /a'], []],
    'https://app.test/a': [[], ['GET /a']],
    'http://*.test': [['GET /'], ['GET /a']],
  };

  for (const [match, [hits, misses]] of Object.entries(CASES)) {
    it(`${match} takes ${hits.length} and leaves ${misses.length}`, () => {
      expect([...hits, ...misses].filter((line) => new Matcher(match).test(view(line)))).toEqual(hits);
    });
  }

  it('gives back any parameter that was escaped', () => {
    const property = fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (id) => {
      const request = view(`GET /users/${encodeURIComponent(id)}/x`);
      expect(new Matcher('/users/:id/*').params(request)).toEqual({ id });
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('the index', () => {
  it('finds what a scan from newest to oldest finds', () => {
    const path = (...segments) =>
      fc.array(fc.constantFrom(...segments), { maxLength: 3 }).map((parts) => `/${parts.join('/')}`);
    const query = fc.constantFrom('', '', '?x=1', '?x=2', '?y=1&x=1', '?x=1&x=2');
    const line = (url) =>
      fc.tuple(fc.constantFrom('GET', 'PUT'), url, query).map(([method, a, b]) => `${method} ${a}${b}`);
    const matches = fc.array(line(path('a', 'b', '', ':p', '*', 'a*', '%61')), { maxLength: 30 });
    const property = fc.property(matches, line(path('a', 'b', 'ab', '', '%', '%2F')), (texts, asked) => {
      const rules = texts.map((text, id) => ({ id, matcher: new Matcher(text) }));
      const index = new RuleIndex();
      for (const rule of rules) index.add(rule);
      index.remove(3);
      const scanned = rules.findLast(({ id, matcher }) => id !== 3 && matcher.test(view(asked)));
      expect(index.find(view(asked), Infinity, () => true)).toBe(scanned);
    });
    fc.assert(property, { seed: 2, numRuns: 1000 });
  });

  it('looks at no mock for another path or query value', () => {
    const index = new RuleIndex();
    for (let id = 0; id < 2000; id++) index.add({ id, matcher: new Matcher(id % 2 ? `/a/${id}/:x` : `/a?id=${id}`) });
    const looked = [];
    for (const line of ['GET /a/7/x', 'GET /a?id=8']) index.find(view(line), Infinity, ({ id }) => looked.push(id));
    expect(looked).toEqual([7, 8]);
  });
});

describe('a match as an object or a RegExp', () => {
  const CASES = [
    ['a global RegExp', /\/a\/\d/g, { path: '/a/1' }, { path: '/a/x' }],
    ['query', { query: { n: 1, tag: ['a', 'b'] } }, { path: '/?n=1&tag=b&tag=a' }, { path: '/?n=1&tag=a' }],
    ['headers', { headers: { 'X-A': /^y/ } }, { headers: { 'x-a': 'yes' } }, { headers: { 'x-a': 'no' } }],
    ['body', { body: 'a' }, { body: 'a' }, { body: 'ab' }],
    [
      'json',
      { json: { a: { b: [1, { c: /x/ }] } } },
      { json: { a: { b: [1, { c: 'x', d: 1 }] }, e: 1 } },
      { json: { a: { b: [1] } } },
    ],
    ['json null', { json: { a: null } }, { json: { a: null } }, { json: {} }],
    [
      'form',
      { form: { a: 'b' } },
      multipart('x', [{ name: 'a', value: 'b' }]),
      multipart('x', [{ name: 'a', value: 'c' }]),
    ],
    ['operationName', { operationName: 'A' }, { json: { operationName: 'A' } }, { json: { operationName: 'B' } }],
    [
      'an operation in the query text',
      { operationName: 'A' },
      { json: [{ query: 'query A { a }' }] },
      { json: { query: '{ A }' } },
    ],
    ['a function', (request) => request.json.n > 1, { json: { n: 2 } }, { json: { n: 1 } }],
  ];

  for (const [name, match, hit, miss] of CASES) {
    it(`matches by ${name}, for mocks and for captures`, async () => {
      const { backend, ask } = await serve();
      await backend.mock(match, { status: 201 });
      const statuses = [];
      for (const options of [hit, hit, miss]) statuses.push((await ask('/', options)).status);
      expect(statuses).toEqual([201, 201, 404]);
      expect(await backend.requestCount(match)).toBe(2);
    });
  }
});
