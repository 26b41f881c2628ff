import { httpBackend } from 'flowmock/protractor';
import { $, $$, browser } from 'protractor';

describe('definitions from an ngMockE2E app', () => {
  beforeEach(() => {
    const contacts = [{ name: 'Ada' }];
    httpBackend.whenGET('/api/contacts').respond(contacts);
    httpBackend.whenPOST('/api/contacts').respond((_method, _url, data) => {
      contacts.push(JSON.parse(data));
      return [201, {}, {}];
    });
    httpBackend.whenGET(/\.html$/).passThrough();
  });

  it('keep their state across page loads', () => {
    browser.get('/contacts');
    $('#name').sendKeys('Grace');
    $('#add').click();
    expect($$('.contact').count()).toBe(2);
    browser.refresh();
    expect($$('.contact').getText()).toEqual(['Ada', 'Grace']);
  });

  it('can be overridden once the latest definition wins', () => {
    httpBackend.matchLatestDefinitionEnabled(true);
    const list = httpBackend.whenGET('api/contacts').respond(500);
    browser.get('/contacts');
    expect($('.error').getText()).toBe('The server said 500.');
    list.respond([{ name: 'Hedy' }]);
    $('#reload').click();
    expect($$('.contact').getText()).toEqual(['Hedy']);
  });
});
