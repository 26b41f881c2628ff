import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../../../test/support/http';
import { asSpec, filesIn, recorded, walk } from '../../../../test/support/recording';

function todos() {
  let items = ['Ada', 'Bob'];
  return ({ method, url, json }, res) => {
    if (method === 'DELETE') items.pop();
    if (method === 'PUT') items = [json.name];
    if (method === 'POST' && url === '/api/items') res.statusCode = items.push(json.name) && 201;
    return method === 'GET' ? items : {};
  };
}

const list = ['/api/items'];
const add = ['/api/items', { json: { name: 'Hedy' } }];
const put = (name) => ['/api/items/1', { method: 'PUT', json: { name } }];

describe('a replay out of the recorded order', () => {
  it('is not carried past a write by a log that comes early', async () => {
    const [stats, remove, log] = [['/api/stats'], ['/api/items/1', { method: 'DELETE' }], ['/api/log', { json: {} }]];
    const replay = await (await recorded(todos(), walk(stats, remove, log, stats))).replayer();
    expect(await walk(log, stats, remove, stats)(replay)).toEqual(['{}', '["Ada","Bob"]', '{}', '["Ada"]']);
    await replay.backend.verify();
  });

  const UNRULY = {
    'an add that comes twice': [
      [list, add, list],
      [add, add, list],
    ],
    'a PUT that comes back': [
      [put('One'), list, put('Two'), list],
      [put('One'), put('Two'), put('One'), list],
    ],
    'swapped PUTs': [
      [put('One'), list, put('Two'), list],
      [put('Two'), put('One'), list],
    ],
  };
  for (const [name, [flow, calls]] of Object.entries(UNRULY)) {
    it(`says that nothing fits after ${name}`, async () => {
      const replay = await (await recorded(todos(), walk(...flow))).replayer();
      await walk(...calls)(replay);
      expect(await messageOf(replay.backend.verify())).toContain(
        'more often than it was recorded, or in another order',
      );
    });
  }

  it('heeds Vary on a POST', async () => {
    const search = (language) => ['/api/search', { json: {}, headers: { 'accept-language': language } }];
    const answer = ({ headers }, res) => res.setHeader('vary', 'Accept-Language') && headers['accept-language'];
    const replay = await (await recorded(answer, walk(search('nl'), search('en')))).replayer();
    expect(await walk(search('en'), search('nl'))(replay)).toEqual(['"en"', '"nl"']);
  });

  it('tells the tokens of a list apart, and saves none', async () => {
    const tokens = ['8f14e45fceea467fa0e6', '1c9d2e775b3a4c119e02'];
    const answer = ({ url }) =>
      url === '/api/links'
        ? tokens.map((shareToken) => ({ shareToken }))
        : tokens.findIndex((one) => url.includes(one));
    const open = (order) => async (server) => {
      const links = order((await server.ask('/api/links')).json());
      return walk(
        ...links.flatMap(({ shareToken }) => [[`/api/doc/${shareToken}`], [`/api/doc?shareToken=${shareToken}`]]),
      )(server);
    };
    const { replayer, text } = await recorded(
      answer,
      open((links) => links),
    );
    expect(await open((links) => links.reverse())(await replayer())).toEqual(['1', '1', '0', '0']);
    expect(text()).not.toMatch(tokens.join('|'));
  });
});

it('a query replays after the mutation of its own batch', async () => {
  let count = 0;
  const answer = ({ json }) => json.map(({ query }) => ({ data: query.startsWith('mutation') ? ++count : count }));
  const batch = (...queries) => ['/api/graphql', { json: queries.map((query) => ({ query })) }];
  const both = batch('mutation { bump }', '{ count }');
  const steps = walk(batch('{ count }'), both, both);
  const { live, replayer } = await recorded(answer, steps);
  expect(await steps(await replayer())).toEqual(live);
});

it('a recording that was cut off does not pass for a whole one', async () => {
  const steps = (server) => asSpec(server, 'adds', walk(list, add, list));
  const { recordings, replayer } = await recorded(todos(), steps);
  const [name, text] = Object.entries(filesIn(recordings)).find(([file]) => file.startsWith('spec'));
  const flow = JSON.parse(text);
  writeFileSync(join(recordings, name), JSON.stringify({ ...flow, open: true, calls: flow.calls.slice(0, 1) }));
  await asSpec(await replayer(), 'adds', async (server) => {
    await walk(list, add, list)(server);
    expect(await messageOf(server.backend.verify())).toContain('was cut off');
  });
});

describe('a credential reaches no file', () => {
  const SECRET = '9f86d081884c7d659a2feaa0c55ad015';
  const served = (type, body) => [(_got, res) => void res.setHeader('content-type', type).end(body), {}];
  const PLACES = {
    'a change of password': [() => ({}), { json: { currentPassword: SECRET, password_confirmation: 'sesame' } }],
    'an argument in GraphQL': [() => ({}), { json: { query: 'mutation { login(password: "sesame") { ok } }' } }],
    'an object': [() => ({ refresh_token: { value: SECRET } }), {}],
    'an array': [() => ({ access_token: [SECRET] }), {}],
    XML: served('application/xml', `<a><access_token>${SECRET}</access_token></a>`),
    'a form as plain text': served('text/plain', `access_token=${SECRET}&scope=a`),
    'a cookie of any name': [() => ({ session: SECRET }), { headers: { cookie: `s=${SECRET}` } }],
  };
  for (const [place, [answer, request]] of Object.entries(PLACES)) {
    it(`from ${place}`, async () => {
      const { text, replayer } = await recorded(answer, walk(['/api/a', request]));
      expect(text()).not.toMatch(`${SECRET}|sesame`);
      expect((await (await replayer()).ask('/api/a', request)).status).toBe(200);
    });
  }
});
