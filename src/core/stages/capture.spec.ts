import { gzipSync } from 'node:zlib';
import { multipart, serve } from '../../../test/support/http';

async function captured(options, path = '/a') {
  const { backend, ask } = await serve();
  await backend.mock('/:first*', { status: 204 });
  await ask(path, options);
  return backend.lastRequest('/:name');
}

describe('a captured request', () => {
  it('has the URL in parts, and its outcome', async () => {
    expect(await captured({ headers: { 'X-A': 'b' } }, '/a%20b?x=1&x=2&y=%')).toEqual(
      jasmine.objectContaining({
        ...{ method: 'GET', url: '/a%20b?x=1&x=2&y=%', path: '/a%20b', query: { x: ['1', '2'], y: '%' } },
        params: jasmine.objectContaining({ name: 'a b' }),
        headers: jasmine.objectContaining({ 'x-a': 'b' }),
        ...{ body: '', form: {}, files: [], state: 'answered', status: 204, answeredBy: 'mock' },
      }),
    );
  });

  it('keeps the text of JSON beside its value, even from a text/plain beacon', async () => {
    const body = '{"id":9007199254740993,"p":174.40}';
    const request = await captured({ body, headers: { 'content-type': 'text/plain;charset=UTF-8' } });
    expect([request.body, request.json.p]).toEqual([body, 174.4]);
  });

  it('reads forms, other charsets and gzip', async () => {
    const headers = { 'content-type': 'application/x-www-form-urlencoded', 'content-encoding': 'gzip' };
    expect((await captured({ body: gzipSync('a=b+c&a=%C3%A9'), headers })).form).toEqual({ a: ['b c', 'é'] });
    const latin = await captured({
      body: Buffer.from([0xe9]),
      headers: { 'content-type': 'text/plain; charset=iso-8859-1' },
    });
    expect([latin.body, [...latin.bytes]]).toEqual(['é', [0xe9]]);
  });

  it('reads the fields and files of a multipart form', async () => {
    const bytes = Buffer.from([0xff, 0xd8, 0x00]);
    const sent = multipart('b', [
      { name: 'title', value: 'é' },
      { name: 'photo', filename: 'é.jpg', value: bytes },
    ]);
    const request = await captured(sent);
    expect(request.form).toEqual({ title: 'é' });
    expect(request.files).toEqual([jasmine.objectContaining({ field: 'photo', filename: 'é.jpg', size: 3, bytes })]);
    expect(request.bytes).toEqual(sent.body);
  });

  it('has all of a large body that is not text', async () => {
    const body = Buffer.alloc(200_000);
    const request = await captured({ body });
    expect([request.bytes.equals(body), request.body.length]).toEqual([true, 200_000]);
  });

  const BROKEN = {
    gzip: { body: 'not gzip', headers: { 'content-encoding': 'gzip' } },
    multipart: {
      body: '--b\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\ncut',
      headers: { 'content-type': 'multipart/form-data; boundary=b' },
    },
    'multipart without a boundary': { body: 'x', headers: { 'content-type': 'multipart/form-data' } },
  };
  for (const [name, options] of Object.entries(BROKEN)) {
    it(`is still answered with broken ${name}`, async () => {
      expect(await captured(options)).toEqual(
        jasmine.objectContaining({ status: 204, body: options.body, bodyError: jasmine.stringContaining('broken') }),
      );
    });
  }
});
