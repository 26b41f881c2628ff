import { backend, createMonitoring } from 'flowmock/protractor';
import { $, browser } from 'protractor';

describe('the checkout wizard', () => {
  const monitoring = createMonitoring({ request: 'POST /monitoring/views' });

  beforeEach(() => {
    backend.mock('GET /api/cart', { json: { items: 2 } });
    backend.mock('POST /monitoring/views', { status: 204 });
  });

  it('reports each step', () => {
    browser.get('/checkout');
    expect(monitoring.getMonitoredPageName()).toBe('/checkout/address');
    $('#next').click();
    expect(monitoring.getMonitoredPageName()).toBe('/checkout/payment');
    expect(backend.lastRequest('PUT /api/address').map((r) => r.json.city)).toBe('Utrecht');
  });

  it('orders once, and only on the last step', () => {
    backend.mock('PUT /api/address', { status: 204 });
    backend.mock('POST /api/orders', { status: 201 });
    browser.get('/checkout?late=150');
    expect($('#cart').getText()).toBe('2 items');

    $('#next').click();
    expect(monitoring.getMonitoredPageName()).toBe('/checkout/payment');
    backend.expectNoRequest('POST /api/orders', { within: 100 });

    $('#next').click();
    expect(monitoring.getMonitoredPageName()).toBe('/checkout/completed');
    expect(backend.requestCount('POST /api/orders')).toBe(1);
    backend.verify();
  });
});
