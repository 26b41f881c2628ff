import assert from 'node:assert/strict';
import { messageOf, serve } from '../../test/support/http';

describe('a wait that goes on while requests arrive', () => {
  it('looks at no ended request again', async () => {
    const { backend, ask } = await serve();
    for (let number = 0; number < 50; number++) await ask('/old');
    const looks = [];
    const done = backend.requestCount(({ path }) => looks.push(path) && path === '/new').until(5);
    for (let number = 0; number < 5; number++) await ask('/new');
    await done;
    expect(looks.filter((path) => path === '/old')).toHaveSize(50);
  });

  it('ends with what a new read gives, for each kind of value', async () => {
    const { backend, ask } = await serve();
    await backend.mock('/*', { status: 204 });
    const gate = await backend.hold('/slow');
    const slow = ask('/slow');
    await gate.requests().until((held) => held.length === 1);
    const isAnswered = ({ state }) => state === 'answered';
    const waits = [
      backend.requests().until((all) => all.length === 1201 && all.every(isAnswered)),
      backend.requests(isAnswered).until((all) => all.length === 1201),
      backend.requestCount({ json: { odd: true } }).until(600),
      backend.lastRequest().until((last) => last.path === '/1199' && isAnswered(last)),
    ];
    const held = backend.requests(({ state }) => state === 'held').until([]);
    for (let number = 0; number < 1200; number++) await ask(`/${number}`, { json: { odd: number % 2 === 1 } });
    await gate.release();
    await slow;
    const all = await backend.requests();
    expect(await Promise.all(waits)).toEqual([all, all, 600, all.at(-1)]);
    expect(await held).toEqual([]);
  });

  it('starts again when the captures are forgotten', async () => {
    const { backend, ask } = await serve();
    await ask('/before');
    const paths = backend.requests().map((all) => all.map(({ path }) => path));
    const done = paths.until(['/after']);
    await backend.clearRequests();
    await ask('/after');
    expect(await done).toEqual(['/after']);
  });

  it('does not count past captures that were dropped', async () => {
    const { backend, ask } = await serve({ limits: { captures: 3 } });
    const failure = messageOf(backend.requestCount().until(5));
    for (let number = 0; number < 5; number++) await ask('/a');
    expect(await failure).toContain('were dropped');
  });
});

describe('should', () => {
  it('asks again until nothing is thrown', async () => {
    const { backend, ask } = await serve();
    const seen = [];
    await backend.requestCount().should((count) => {
      if (seen.push(count) === 1) void ask('/a');
      assert.equal(count, 1);
    });
    expect(seen).toEqual([0, 1]);
  });

  it('fails with the last error, or on false', async () => {
    const { backend } = await serve();
    const failure = (check) => messageOf(backend.requestCount('/a').should(check, { timeout: 10 }));
    expect(await failure(async () => assert.fail('Too few'))).toMatch(/Too few \(asked for 10 ms\).*\/a/s);
    expect(await failure((count) => count > 0)).toContain('is false for 0');
    expect(() => backend.requestCount().should(1)).toThrowError(/takes a function/);
  });
});
