import { backend } from 'flowmock/protractor';

const status = async () => (await fetch(`${backend.url}/api/a`)).status;

describe('a describe', () => {
  beforeAll(() => backend.mock('/api/a', {}));

  it('has the mock of its beforeAll', async () => expect(await status()).toBe(200));
});

describe('the next', () => {
  it('has not', async () => expect(await status()).toBe(404));
});
