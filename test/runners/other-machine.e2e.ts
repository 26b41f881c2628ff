import { backend, createMonitoring } from 'flowmock/protractor';
import { $, browser } from 'protractor';

const views = 'POST https://stats.example.test/views';
const ask = (method, path) =>
  browser.executeAsyncScript(
    'fetch(arguments[1], { method: arguments[0] }).then((response) => response.text(), String).then(arguments[2])',
    method,
    path,
  );

describe('a browser on another machine', () => {
  beforeEach(() => {
    backend.mock('GET /api/cart', () => ({ json: { items: 3 } }));
    backend.mock(views, { status: 204 });
    browser.get('/checkout?stats=https://stats.example.test/views');
  });

  it('gets the mocks, and reports to an intercepted host', () => {
    expect(browser.executeScript('return isSecureContext')).toBe(browser.params.https);
    expect($('#cart').getText()).toBe('3 items');
    expect(createMonitoring({ request: views }).getMonitoredPageName()).toBe('/checkout/address');
  });

  it('stays signed in to the real backend', () => {
    expect(ask('GET', '/api/me')).toBe('nobody');
    ask('POST', '/api/sign-in');
    expect(ask('GET', '/api/me')).toBe('Ada');
  });

  it('cannot use the control routes without the token', () => {
    expect(ask('GET', '/__flowmock/requests')).toContain('needs its token');
  });
});
