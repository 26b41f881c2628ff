import { backend } from 'flowmock/protractor';
import { $, browser } from 'protractor';

it('shows a contact', () => {
  backend.mock('GET /api/contacts', { json: [{ id: 1, name: 'Ada' }] });
  browser.get('/contacts');
  expect($('.contact').getText()).toBe('Ada');
});
