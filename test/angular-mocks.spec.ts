// Gives the same definitions to the real ngMockE2E and to flowmock, and makes the same calls to both.
import { readFileSync } from 'node:fs';
import { tempFolder } from './support/clean-up';
import { serve } from './support/http';
import { openBrowser } from './support/selenium';

// Source text, because it runs both in the page and here.
const DEFINITIONS = String.raw`
  const phones = [{ name: 'one' }];
  const echo = (method, url, data, headers, params) => [200, { method, url, data, token: headers['X-Token'], params }];
  $httpBackend.whenGET('/phones').respond(phones);
  $httpBackend.whenGET('/phones').respond('shadowed');
  $httpBackend.whenPOST('/phones').respond((method, url, data) => [201, phones.push(JSON.parse(data)), { 'X-Id': '7' }, 'Made']);
  $httpBackend.whenGET('backend/test').respond(echo);
  $httpBackend.whenGET(/^views\/(\w+)$/, undefined, ['view']).respond(echo);
  $httpBackend.whenGET('/query?b=2&a=1').respond(echo);
  $httpBackend.whenGET((url) => url.startsWith('/by-function')).respond(202, 'accepted', { 'X-Id': '8' }, 'Fine');
  $httpBackend.whenGET(/\/users\/(.+)\/posts\/(\d+)/, undefined, ['user', { name: 'post' }]).respond(echo);
  $httpBackend.whenRoute('GET', '/Shops/:shop/files/:path*').respond(echo);
  $httpBackend.whenPUT('/data', { a: 1, $hidden: 2 }).respond('object');
  $httpBackend.whenPUT('/data', '{"b":2}').respond('string');
  $httpBackend.whenPUT('/data', /needle/).respond('regexp');
  $httpBackend.whenPATCH('/data', (data) => JSON.parse(data).ok).respond({ patched: true }, { 'X-Id': '9' });
  $httpBackend.whenGET('/headers', { Accept: 'application/json, text/plain, */*', 'X-Token': 'a' }).respond('exact');
  $httpBackend.whenGET('/headers', (headers) => headers['X-Token'] === 'b').respond(echo);
  $httpBackend.whenDELETE('/gone').respond(410, { reason: 'old' });
  $httpBackend.whenHEAD('/head').respond(204, '', { 'X-Id': '10' });
  $httpBackend.when('OPTIONS', '/any').respond(200, false);
  $httpBackend.whenJSONP('/jsonp?callback=JSON_CALLBACK').respond({ padded: true });
  $httpBackend.whenGET('/redefined').respond('old').passThrough().respond('new');
  $httpBackend.whenGET(/real\.txt$/).passThrough();
`;

const CALLS = [
  { url: '/phones' },
  { url: '/phones', method: 'POST', data: { name: 'two' } },
  { url: '/phones' },
  { url: '/phones?x=1' },
  { url: '/phones/' },
  { url: 'backend/test' },
  { url: 'views/home' },
  { url: '/query', params: { a: 1, b: 2 } },
  { url: '/by-function/1' },
  { url: '/users/a%20b/posts/12?tag=x&tag=y+z&flag&post=0' },
  { url: '/shops/7/files/a/b.txt/?v=1' },
  { url: '/data', method: 'PUT', data: { a: 1 } },
  { url: '/data', method: 'PUT', data: { b: 2 } },
  { url: '/data', method: 'PUT', data: { text: 'a needle' } },
  { url: '/data', method: 'PUT', data: { a: 1, extra: 1 } },
  { url: '/data', method: 'PUT' },
  { url: '/data', method: 'PATCH', data: { ok: true } },
  { url: '/data', method: 'PATCH', data: { ok: false } },
  { url: '/headers', headers: { 'X-Token': 'a' } },
  { url: '/headers', headers: { 'X-Token': 'a', 'X-More': '1' } },
  { url: '/headers', headers: { 'X-Token': 'b' } },
  { url: '/gone', method: 'DELETE' },
  { url: '/head', method: 'HEAD' },
  { url: '/any', method: 'OPTIONS' },
  { url: '/jsonp', method: 'JSONP' },
  { url: '/redefined' },
  { url: '/real.txt' },
];

const CALL_ALL = `
  const [calls, definitions] = arguments;
  const modules = definitions ? ['ngMockE2E', ['$provide', ($provide) => { $provide.value('$exceptionHandler', () => {}); }]] : [];
  const injector = angular.bootstrap(document.body, modules);
  if (definitions) new Function('$httpBackend', definitions)(injector.get('$httpBackend'));
  return (async () => {
    const results = [];
    for (const call of calls) {
      const answer = await injector.get('$http')({ method: 'GET', ...call }).catch((failure) => failure);
      const isMiss = answer instanceof Error || answer.status === 404;
      const statusText = call.method === 'JSONP' || call.url === '/real.txt' ? '' : answer.statusText;
      results.push(isMiss ? 'miss' : JSON.stringify([answer.status, answer.data, answer.headers('x-id'), statusText]));
    }
    return results;
  })();`;

describe('httpBackend against the real angular-mocks', () => {
  let driver;

  beforeAll(async () => {
    driver = await openBrowser();
  });

  afterAll(() => driver.quit());

  for (const prelude of ['', '$httpBackend.matchLatestDefinitionEnabled(true);']) {
    it(`answers alike when the ${prelude ? 'latest' : 'first'} definition wins`, async () => {
      const app = tempFolder({
        'app/index.html': '<!doctype html><script src="angular.js"></script><script src="mocks.js"></script><body>',
        'app/angular.js': readFileSync('node_modules/angular/angular.js'),
        'app/mocks.js': readFileSync('node_modules/angular-mocks/angular-mocks.js'),
        'real.txt': 'from the server',
      });
      const { url, backend } = await serve({ app });
      const definitions = prelude + DEFINITIONS;
      await driver.get(`${url}/app/`);
      const real = await driver.executeScript(CALL_ALL, CALLS, definitions);

      new Function('$httpBackend', definitions)(backend.httpBackend);
      await backend.clearRequests();
      await driver.get(`${url}/app/`);
      const ours = await driver.executeScript(CALL_ALL, CALLS);

      const labelled = (results) =>
        Object.fromEntries(results.map((result, index) => [`${index} ${CALLS[index].url}`, result]));
      expect(labelled(ours)).toEqual(labelled(real));
      expect(real.filter((result) => result === 'miss')).toHaveSize(5);
    });
  }
});
