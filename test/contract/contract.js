const assert = require('node:assert/strict');
const { once } = require('node:events');
const { createServer } = require('node:http');

/**
 * What the helpers promise in every setting. Each spec is a generator: with a control flow its lines run straight
 * through, as in a spec without `await`, and without one every `yield` is an `await`.
 * `runner` and `page` give each runner's own words for the same things, and `lacks` names what a runner has not.
 */
function describeContract({ name, hasFlow, backend, runner, page, restService, isOwnPromise, lacks = [] }) {
  const { describe, it, beforeAll, beforeEach, afterEach, expect } = runner;
  const steps = (lines) => () => {
    if (hasFlow) return void [...lines()];
    return (async () => {
      for (const step of lines()) await step;
    })();
  };
  const spec = (title, lines) => it(title, steps(lines));
  const { click, textOf, shows, run } = page;
  const open = (path) => page.open(backend().browserUrl + path);
  const pageName = () => backend().createMonitoring({ request: 'POST /monitoring/views' }).getMonitoredPageName();

  describe(name, () => {
    beforeEach(
      steps(function* () {
        yield backend().mock('GET /api/greeting', { body: 'Hello' });
      }),
    );

    spec("returns the setting's own kind of promise", function* () {
      const calls = [backend().mock('/a', {}), backend().requestCount(), backend().clearRequests(), backend().mark()];
      expect(calls.map(isOwnPromise)).toEqual([true, true, true, true]);
      for (const call of calls) yield call.then(() => {});
    });

    spec('runs mocks and clicks in the order of the lines', function* () {
      yield open('/plain.html');
      yield backend().mock('GET /api/data', { body: 'A' });
      yield click('#load');
      yield shows('#result', '200 A');
      const newer = backend().mock('GET /api/data', { status: 202, body: 'B' });
      yield click('#load');
      yield shows('#result', '202 B');
      yield expect(
        backend()
          .lastRequest('/api/data')
          .map((r) => r.status),
      ).toBe(202);
      yield newer.remove();
      yield click('#load');
      yield shows('#result', '200 A');
    });

    spec('reads a live value at its own line', function* () {
      yield open('/plain.html');
      const before = backend().requestCount('/api/data');
      yield click('#load');
      yield expect(backend().requestCount('/api/data')).toBe(1);
      yield before.then((count) => expect(count).toBe(0));
    });

    spec('never reads a stale page name', function* () {
      yield open('/wizard?late=150');
      for (const step of ['address', 'payment', 'completed', 'address']) {
        yield expect(pageName()).toBe(`/wizard/${step}`);
        yield click('#next');
      }
    });

    spec('makes later lines wait for an assertion that nobody awaits', function* () {
      yield open('/plain.html');
      yield click('#order');
      const assertion = expect(backend().requestCount('POST /api/orders/1')).toBe(1);
      if (lacks.includes('waiting pages')) yield assertion;
      yield run("fetch('/after')");
      const paths = backend()
        .requests(/orders|after/)
        .map((all) => all.map((r) => r.path));
      yield expect(paths).toEqual(['/api/orders/1', '/after']);
    });

    spec('asks again for any matcher', function* () {
      const expect = runner.withMatcher('toEndIn', (actual, end) => actual.endsWith(end));
      const path = () =>
        backend()
          .lastRequest('/api/orders/:number')
          .map((r) => r.path);
      yield open('/plain.html');
      yield click('#order');
      yield expect(path()).toMatch(/1$/);
      yield click('#order');
      yield expect(path()).not.toBe('/api/orders/1');
      yield click('#order');
      yield expect(path()).toEndIn('3');
      yield click('#order');
      yield expect(path()).not.toEndIn('3');
      yield click('#order');
      yield expect(backend().lastRequest()).toEqual(runner.containing({ json: { number: 5 } }));
    });

    spec('asks again for a function that throws', function* () {
      yield open('/plain.html');
      yield click('#order');
      yield backend()
        .requestCount('POST /api/orders/1')
        .should((count) => assert.equal(count, 1));
      yield backend()
        .requestCount('POST /api/orders/1')
        .then((count) => assert.equal(count, 1));
    });

    spec('takes a promise as the expected value', function* () {
      yield open('/plain.html');
      yield shows('#greeting', 'Hello');
      yield run("setTimeout(() => fetch('/said', { method: 'POST', body: 'Hello' }), 50)");
      yield expect(
        backend()
          .lastRequest('/said')
          .map((r) => r.body),
      ).toBe(textOf('#greeting'));
    });

    spec('waits for a request that a click sends later', function* () {
      yield open('/plain.html');
      yield click('#order');
      yield click('#order');
      for (const number of [1, 2]) {
        yield backend()
          .waitForRequest('POST /api/orders/*')
          .then((request) => expect(request.json).toEqual({ number }));
      }
      yield click('#order');
      yield backend().requestCount('POST /api/orders/*').until(3);
    });

    spec('counts from a marker', function* () {
      yield open('/plain.html');
      yield click('#order');
      yield backend().waitForRequest('/api/orders/1');
      const since = backend().mark();
      yield backend().expectNoRequest('/api/orders/*', { since, within: 0 });
      yield click('#order');
      yield backend()
        .lastRequest('/api/orders/*', { since })
        .then((request) => expect(request.path).toBe('/api/orders/2'));
      yield expect(backend().requestCount('/api/orders/*', { since })).toBe(1);
    });

    spec('sees a delayed request while it is pending', function* () {
      yield backend().delay('/api/data', 600_000);
      yield open('/plain.html');
      yield click('#load');
      yield expect(
        backend()
          .lastRequest('/api/data')
          .map((r) => r.state),
      ).toBe('pending');
    });

    spec('holds a request until the spec releases it', function* () {
      yield backend().mock('GET /api/data', (request) => ({ body: request.path }));
      const gate = backend().hold('GET /api/data');
      yield open('/plain.html');
      yield click('#load');
      yield expect(gate.requests().map((held) => held.length)).toBe(1);
      yield shows('#result', 'waiting');
      yield gate.release();
      yield shows('#result', '200 /api/data');
    });

    spec('lets a reply function call helpers while an assertion waits for it', function* () {
      yield backend().mock('POST /api/orders/1', async () => ({
        status: 200 + (await backend().requestCount('/api/orders/1')),
      }));
      yield open('/plain.html');
      yield click('#order');
      yield expect(
        backend()
          .lastRequest('/api/orders/1')
          .map((r) => r.status),
      ).toBe(201);
    });

    spec('keeps mocks and captures across a link and a refresh', function* () {
      yield open('/plain.html');
      yield click('#again');
      yield expect(backend().requestCount('/api/greeting')).toBe(2);
      yield page.refresh();
      yield shows('#greeting', 'Hello');
      yield expect(backend().requestCount('/api/greeting')).toBe(3);
    });

    spec('captures beacons that a page sends as it is left', function* () {
      yield open('/plain.html?farewell');
      yield click('#again');
      yield expect(
        backend()
          .lastRequest('/farewell/text')
          .map((r) => r.json),
      ).toEqual({ kind: 'text' });
      yield expect(
        backend()
          .lastRequest('/farewell/blob')
          .map((r) => r.json),
      ).toEqual({ kind: 'blob' });
    });

    spec('answers a page on another port, with credentials', function* () {
      const scope = backend().createScope();
      yield scope.mock('PUT /api/list', { headers: { 'X-Pagination': '1/9' } });
      yield open('/plain.html');
      const script = (
        url,
      ) => `return fetch('${url}', { method: 'PUT', credentials: 'include', headers: { 'X-A': '1' } })
        .then((response) => [response.status, response.headers.get('x-pagination')])`;
      const put = (path) => scope.then(({ browserUrl }) => run(script(browserUrl + path)));
      yield put('/api/list').then((seen) => expect(seen).toEqual([200, '1/9']));
      yield put('/api/other').then((seen) => expect(seen).toEqual([404, null]));
      yield expect(scope.requestCount()).toBe(2);
      yield scope.close();
    });

    describe('with an outside service', () => {
      let service;
      let views;

      beforeEach(async () => {
        views = [];
        service = createServer((req, res) => {
          if (req.method === 'POST') setTimeout(() => views.push(req.url), 100);
          if (req.method === 'GET' && views.length === 0) res.statusCode = 404;
          res.end(JSON.stringify({ url: views.at(-1) }));
        });
        await once(service.listen(0, '127.0.0.1'), 'listening');
        service.url = `http://127.0.0.1:${service.address().port}`;
      });

      afterEach(() => service.close().closeAllConnections());

      spec('calls it in order, and asks it again', function* () {
        const monitoring = backend().createMonitoring({ service: service.url });
        yield restService(service.url).post('first', {});
        yield expect(monitoring.getMonitoredPageName()).toBe('/first');
        yield restService(service.url).post('second', {});
        yield expect(monitoring.getMonitoredPageName()).toBe('/second');
      });
    });

    describe('with a mock from beforeAll', () => {
      (lacks.includes('groups') ? beforeEach : beforeAll)(
        steps(function* () {
          yield backend().mock('GET /api/data', [{ body: 'first' }, { body: 'later' }]);
        }),
      );

      for (const round of ['one spec', 'the next']) {
        spec(`starts ${round} from the same state`, function* () {
          yield open('/plain.html');
          yield expect(backend().requestCount('/api/data')).toBe(0);
          yield click('#load');
          yield shows('#result', '200 first');
          yield backend().reset();
          yield backend().mock('GET /api/data', { body: 'leak' });
          yield backend().delay('*', 600_000);
        });
      }
    });

    describe('after that describe', () => {
      spec('has none of its mocks', function* () {
        yield open('/plain.html');
        yield click('#load');
        yield expect(
          backend()
            .lastRequest('/api/data')
            .map((r) => r.answeredBy),
        ).toBe('miss');
      });
    });
  });
}

module.exports = { describeContract };
