const { backend } = process.env.BARE_URL ? {} : require('../../dist/runners/protractor');

beforeEach(() => void backend?.mock('GET /api/contacts', { json: [{ name: 'Ada' }] }));

for (let number = 1; number <= 40; number++) {
  it(`shows a contact, ${number}`, () => {
    browser.get('/contacts');
    expect($('.contact').getText()).toBe('Ada');
  });
}
