import { backend } from 'flowmock/protractor';
import { $, $$, browser } from 'protractor';

describe('the contacts list', () => {
  beforeAll(() => {
    backend.mock('GET /api/contacts', { json: [{ name: 'Ada' }, { name: 'Grace' }] });
  });

  it('shows the contacts of a slow server', () => {
    backend.delay('/api/*', 300);
    browser.get('/contacts');
    expect($$('.contact').getText()).toEqual(['Ada', 'Grace']);
  });

  it('shows an error, and recovers', () => {
    backend.mock('GET /api/contacts', { status: 503, times: 1 });
    browser.get('/contacts');
    expect($('.error').getText()).toBe('The server said 503.');
    $('#reload').click();
    expect($$('.contact').count()).toBe(2);
  });

  it('shows a spinner while it waits', () => {
    const gate = backend.hold('GET /api/contacts');
    browser.get('/contacts');
    expect($('.spinner').isDisplayed()).toBe(true);
    gate.release();
    expect($('.spinner').isPresent()).toBe(false);
    expect($$('.contact').count()).toBe(2);
  });

  it('keeps what is added, with a fake that has state', () => {
    const contacts = [{ name: 'Ada' }];
    backend.mock('GET /api/contacts', () => ({ json: contacts }));
    backend.mock('POST /api/contacts', (request) => {
      contacts.push(request.json);
      return { status: 201 };
    });
    browser.get('/contacts');
    $('#name').sendKeys('Hedy');
    $('#add').click();
    expect($$('.contact').getText()).toEqual(['Ada', 'Hedy']);
  });

  it('is told why a mock did not answer', () => {
    backend.mock({ method: 'POST', url: '/api/contacts', json: { name: 'Hedy' } }, { status: 201 });
    browser.get('/contacts');
    $('#name').sendKeys('Heddy');
    $('#add').click();
    const explanation = backend.lastRequest('POST /api/contacts').map((r) => r.explanation);
    expect(explanation).toMatch(/closest: POST \/api\/contacts with json \(e2e.contacts\.e2e\.ts:\d+\)/);
    expect(explanation).toContain('json.name  expected "Hedy", got "Heddy"');
  });
});
