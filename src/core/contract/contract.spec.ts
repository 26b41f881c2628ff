import { join } from 'node:path';
import { tempFolder } from '../../../test/support/clean-up';
import { messageOf, multipart, serve, upstream } from '../../../test/support/http';

const openapi = 'fixtures/openapi/shop.yaml';
const ADA = { id: 1, name: 'Ada' };

const serveDocument = (document, options?) =>
  serve({ openapi: join(tempFolder({ 'api.json': JSON.stringify(document, null, 2) }), 'api.json'), ...options });
const answering = (schema) => ({ responses: { 200: { content: { 'application/json': { schema } } } } });
const verdictOf = (promise) =>
  promise.then(
    () => 'allowed',
    ({ message }) => message,
  );

describe('a mock under a document', () => {
  it('fails at its own line, with the field, the rule and its place', async () => {
    const { backend, ask } = await serve({ openapi });
    const error = await backend.mock('GET /api/contacts', { json: [ADA, { id: 'two' }] }).catch((caught) => caught);
    expect(error.message).toBe(`The OpenAPI document forbids this reply to GET /api/contacts
  json[1].name is required, and is missing (${openapi}:61)
  json[1].id must be integer, got "two" (${openapi}:63)
  To allow it, put unchecked: true in the reply`);
    expect(error.stack).toContain('contract.spec.ts');
    expect((await ask('/api/contacts')).text).toContain("backend.mock('GET /api/contacts', { example: true })");
  });

  const CASES = [
    ['GET /api/contacts/:id', { json: { ...ADA, phone: null, friends: [ADA] } }, 'allowed'],
    ['GET /api/contacts/count', { json: 2 }, 'allowed'],
    ['GET /api/contacts/1', { json: { ...ADA, name: null } }, 'json.name must be string, got null'],
    ['GET /api/contacts/1', { json: { ...ADA, pin: '1' } }, 'json.pin is writeOnly'],
    ['GET /api/contacts/1', { json: { ...ADA, friends: [{ id: 2 }] } }, 'json.friends[0].name is required'],
    ['GET /api/contacts/1', { status: 404 }, 'status must be one of 200, got 404'],
    ['GET /api/contacts/1', { body: 'Ada' }, 'content-type must be application/json, got text/plain'],
    ['GET /api/contacts/1', {}, 'body must be application/json, and is missing'],
    ['GET /api/contacts/1', [{ json: ADA }, { json: 1 }], 'json must be object'],
    ['GET /api/contacts/1', { status: 503 }, 'allowed'],
    ['GET /api/contacts/1', { fault: 'reset' }, 'allowed'],
    ['GET /api/contacts/1', { json: 1, unchecked: true }, 'allowed'],
    ['POST /api/contacts', { status: 422, json: { title: 'No', cause: { title: 'Why', contact: ADA } } }, 'allowed'],
    ['POST /api/contacts', { status: 409, json: { title: 'No', cause: {} } }, 'problem.json:3'],
    ['/api/contacts/1', { status: 204 }, 'allowed'],
    ['GET /api/contact', { json: [] }, 'is not in the document. The closest is GET /api/contacts '],
    ['GET /api/contacts/', { json: [] }, 'is not in the document'],
    ['POST /monitoring/views', {}, 'allowed'],
    ['GET /api/contacts', { example: 'many' }, 'no example named many (known: some, none)'],
    ['GET /api/contacts', { example: true, json: [] }, 'cannot have a body beside example'],
  ];
  for (const [match, reply, expected] of CASES) {
    it(`${match} with ${JSON.stringify(reply)}: ${expected}`, async () => {
      expect(await verdictOf((await serve({ openapi })).backend.mock(match, reply))).toContain(expected);
    });
  }

  it("has a function's reply checked as it is given, and still sent", async () => {
    const { backend, text } = await serve({ openapi });
    await backend.mock('GET /api/contacts/:id', ({ params }) => ({ json: { ...ADA, id: params.id } }));
    expect(await text('/api/contacts/7')).toBe('{"id":"7","name":"Ada"}');
    expect(await messageOf(backend.verify())).toMatch(
      /Functions that threw:.*json\.id must be integer.*contract\.spec\.ts/s,
    );
  });

  it('takes examples, and makes the same samples each time', async () => {
    const { backend, ask, text } = await serve({ openapi });
    await backend.mock('/api/*', { example: true });
    expect(await text('/api/contacts')).toBe('[{"id":1,"name":"Ada"}]');
    expect((await ask('/api/contacts/1')).json()).toEqual(jasmine.objectContaining({ id: 0, name: 'string' }));
    expect((await ask('/api/contacts/1', { method: 'DELETE' })).status).toBe(204);
    await backend.mock('GET /api/contacts', { example: 'none' });
    expect(await text('/api/contacts')).toBe('[]');
    await backend.mock('POST /api/contacts', { example: true, status: 409 });
    const problem = await ask('/api/contacts', { json: { name: 'Ada' } });
    expect([problem.status, problem.json().title]).toEqual([409, 'string']);
    await backend.verify();
    expect(await messageOf((await serve()).backend.mock('/a', { example: true }))).toContain(
      'needs the openapi option',
    );
  });
});

describe('traffic under a document', () => {
  it('is not changed, and its findings reach verify, the report and the inspector', async () => {
    const real = await upstream((_got, res) => res.setHeader('content-type', 'application/json').end('[{"id":1}]'));
    const recordings = tempFolder();
    for (const options of [{ target: real.url, mode: 'record' }, {}]) {
      const { backend, ask, text, close } = await serve({ openapi, recordings, ...options });
      expect(await text('/api/contacts?limit=99')).toBe('[{"id":1}]');
      const findings = /request query\.limit must have maximum 50, got 99.*response json\[0\]\.name is required/s;
      expect(await messageOf(backend.verify())).toMatch(findings);
      expect((await ask('/__flowmock/explain', { json: {} })).json().text).toMatch(findings);
      expect((await ask('/__flowmock/requests/1')).json().findings.join()).toMatch(findings);
      await backend.verify({ ignore: ['/api/contacts'] });
      await close();
    }
  });

  it('has its bodies and paths checked, also behind a mock with a wildcard', async () => {
    const { backend, ask } = await serve({ openapi });
    await backend.mock('/api/*', { status: 201, json: ADA });
    await ask('/api/contacts', { json: ADA });
    await ask('/api/contacts', { method: 'POST' });
    await ask('/api/contacts/me');
    await ask('/api/other');
    const message = await messageOf(backend.verify());
    for (const part of [
      'json.id is readOnly',
      'body is required',
      'path.id must be integer',
      'got 201',
      'not in the document',
    ])
      expect(message).toContain(part);
  });

  it('tells a file from text in a form', async () => {
    const schema = { properties: { photo: { type: 'string', format: 'binary' }, age: { type: 'integer' } } };
    const post = { requestBody: { content: { 'multipart/form-data': { schema } } }, responses: { 200: {} } };
    const { backend, ask } = await serveDocument({ openapi: '3.0.0', paths: { '/api/a': { post } } });
    const upload = (filename) =>
      ask(
        '/api/a',
        multipart('b', [
          { name: 'photo', filename, value: 'x' },
          { name: 'age', value: '3' },
        ]),
      );
    await backend.mock('POST /api/a', {});
    await upload('me.png');
    await backend.verify();
    await upload();
    expect(await messageOf(backend.verify())).toContain('form.photo must be a file');
  });

  const numbers = { type: 'array', minItems: 2, items: { type: 'integer' } };
  const point = { type: 'object', required: ['x'], properties: { x: { type: 'integer' }, y: { type: 'boolean' } } };
  const STYLES = [
    [{ in: 'query', schema: numbers }, '/a?p=1&p=2', '/a?p=1,2'],
    [{ in: 'query', schema: numbers, explode: false }, '/a?p=1,2', '/a?p=1,b'],
    [{ in: 'query', schema: numbers, style: 'pipeDelimited' }, '/a?p=1|2', '/a?p=1,2'],
    [{ in: 'query', schema: numbers, style: 'spaceDelimited' }, '/a?p=1%202', '/a?p=1'],
    [{ in: 'query', schema: point, style: 'deepObject' }, '/a?p[x]=1&p[y]=true', '/a?p[y]=true'],
    [{ in: 'query', schema: point }, '/a?x=1', '/a?x=one'],
    [{ in: 'query', content: { 'application/json': { schema: point } } }, '/a?p={"x":1}', '/a?p={}'],
    [{ in: 'query', ...numbers, collectionFormat: 'pipes' }, '/a?p=1|2', '/a'],
    [{ in: 'path', schema: numbers, style: 'label', explode: true }, '/.1.2', '/.1'],
    [{ in: 'path', schema: point, style: 'matrix', explode: true }, '/;x=1;y=false', '/;x=1;y=2'],
    [{ in: 'path', schema: point }, '/x,1', '/y,true'],
    [{ in: 'header', schema: numbers }, { P: '1, 2' }, { P: '1' }],
    [{ in: 'cookie', schema: { type: 'integer' } }, { cookie: 'p=1' }, { cookie: 'q=1' }],
  ];
  for (const [parameter, good, bad] of STYLES) {
    it(`reads ${JSON.stringify(good)} as ${parameter.style ?? parameter.in}`, async () => {
      const get = { parameters: [{ name: 'p', required: true, ...parameter }], responses: { 200: {} } };
      const { backend, ask } = await serveDocument({ openapi: '3.1.0', paths: { '/{p}': { get } } }, { context: '/' });
      const send = (how) => (typeof how === 'string' ? ask(how) : ask('/a', { headers: how }));
      await backend.mock('*', {});
      await send(good);
      await backend.verify();
      await send(bad);
      expect(await messageOf(backend.verify())).toMatch(/request \w+\.p/);
    });
  }
});

describe('a schema', () => {
  const to = (name, where = 'components/schemas') => ({ $ref: `#/${where}/${name}` });
  const kind = (base, field) => ({ allOf: [base, { required: [field] }] });
  const base = { type: 'object', required: ['kind'], properties: { kind: { type: 'string' } } };
  const three = (version, schema, schemas = {}) => ({
    openapi: version,
    paths: { '/api/a': { get: answering(schema) } },
    components: { schemas },
  });
  const family = { Cat: kind(to('Pet'), 'lives'), Dog: kind(to('Pet'), 'bark') };
  const mapped = {
    oneOf: [to('Cat'), to('Dog')],
    discriminator: { propertyName: 'kind', mapping: { dog: to('Dog').$ref } },
  };
  const CASES = {
    'with a discriminator and a mapping': [
      three('3.0.3', mapped, { Pet: base, ...family }),
      { kind: 'dog', bark: 1, lives: 1 },
      { kind: 'Cat', bark: 1 },
      'json.lives is required',
    ],
    'whose choices inherit its discriminator': [
      three('3.0.3', to('Pet'), { Pet: { ...base, ...mapped }, ...family }),
      { kind: 'Cat', lives: 9 },
      { kind: 'Cow' },
      'json.kind must be one of',
    ],
    'of 2.0, with a basePath and a discriminator': [
      {
        swagger: '2.0',
        basePath: '/api',
        paths: { '/a': { get: { responses: { 200: { schema: to('Pet', 'definitions') } } } } },
        definitions: { Pet: { ...base, discriminator: 'kind' }, Cat: kind(to('Pet', 'definitions'), 'lives') },
      },
      { kind: 'Cat', lives: 9 },
      { kind: 'Cat' },
      'json.lives is required',
    ],
    'whose alternatives share a parent with a discriminator': [
      three('3.0.1', { oneOf: mapped.oneOf }, { Pet: { ...base, discriminator: { propertyName: 'kind' } }, ...family }),
      { kind: 'Cat', lives: 1, bark: 1 },
      { kind: 'Cat', bark: 1 },
      'json.lives is required',
    ],
    'that has to hold itself': [
      three('3.0.1', to('Tree'), {
        Tree: {
          type: 'object',
          required: ['parent', 'children'],
          properties: {
            parent: { nullable: true, allOf: [to('Tree')] },
            children: { type: 'array', items: to('Tree') },
          },
        },
      }),
      { parent: null, children: [] },
      { parent: {}, children: [] },
      'json.parent.parent is required',
    ],
    'with an exclusive limit of 3.0': [
      three('3.0.0', { type: 'number', minimum: 0, exclusiveMinimum: true }),
      1,
      0,
      'exclusiveMinimum 0',
    ],
    'with the types of 3.1': [three('3.1.0', { type: ['integer', 'null'], const: null }), null, 1, 'const null'],
    'with words beside a reference in 3.1': [
      three('3.1.0', { ...to('N'), maximum: 1 }, { N: { type: 'integer' } }),
      1,
      2,
      'maximum 1',
    ],
    'that is a nullable reference': [
      three('3.0.0', { nullable: true, allOf: [to('N')] }, { N: { type: 'integer' } }),
      null,
      'a',
      'must be integer',
    ],
    'that is closed': [
      three('3.0.0', { ...base, additionalProperties: false }),
      { kind: 'a' },
      { kind: 'a', more: 1 },
      'json.more is not allowed',
    ],
    'with alternatives': [
      three('3.0.0', { oneOf: [{ type: 'string' }, base] }),
      'a',
      { kind: 1 },
      'json.kind must be string',
    ],
    'with a needless escape': [three('3.0.0', { type: 'string', pattern: '^a\\-\\d$' }), 'a-1', 'a1', 'pattern'],
    'that requires what another part hides': [
      three('3.0.0', { allOf: [{ properties: { pin: { writeOnly: true } } }, { required: ['pin'] }] }),
      {},
      { pin: 1 },
      'writeOnly',
    ],
  };
  for (const [name, [document, good, bad, expected]] of Object.entries(CASES)) {
    it(name, async () => {
      const { backend } = await serveDocument(document);
      await backend.mock('GET /api/a', [{ json: good }, { example: true }]);
      expect(await messageOf(backend.mock('GET /api/a', { json: bad }))).toContain(expected);
    });
  }

  it('says once what it cannot check, and fetches nothing', async () => {
    const remote = await upstream();
    const properties = { a: { $ref: `${remote.url}/a.json` } };
    const { backend, logged } = await serveDocument(three('3.0.0', { properties }));
    for (const a of [1, 2]) await backend.mock('GET /api/a', { json: { a, b: 1 } });
    expect(logged).toEqual([
      jasmine.stringMatching(/Not checked: http.* is not followed \(.*api\.json:\d+\)/),
      jasmine.stringContaining('has json.b'),
    ]);
    expect(remote.seen).toEqual([]);
  });
});

describe('a broken document', () => {
  const start = 'openapi: 3.0.0\npaths:\n';
  const BROKEN = {
    [`${start}  /a:\n    get: [\n`]: /api\.yaml:\d: not valid YAML/,
    [`${start}  /a:\n    $ref: '#/nothing'\n`]: /api\.yaml:4: #\/nothing leads to nothing/,
    [`${start}  /a:\n    $ref: lost.yaml\n`]: /api\.yaml:4: lost\.yaml names a file that does not exist/,
    [`${start}  a: {}\n`]: /api\.yaml:3: the path a must start with/,
    'info: {}\nopenapi: 4.0.0\n': /api\.yaml:2: version 4/,
    'name: shop': /api\.yaml:1: this is no OpenAPI document/,
    '': /api\.yaml is empty/,
  };
  for (const [text, expected] of Object.entries(BROKEN)) {
    it(`gives ${expected}`, async () => {
      expect(await messageOf(serve({ openapi: join(tempFolder({ 'api.yaml': text }), 'api.yaml') }))).toMatch(expected);
    });
  }
});
