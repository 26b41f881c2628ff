import { backend, createMonitoring } from 'flowmock/protractor';
import { $, browser } from 'protractor';

export function describeShard(name, items) {
  it(`shard ${name} sees only its own mocks and its own HTTPS beacon`, () => {
    const views = 'POST https://stats.example.test/views';
    backend.mock('GET /api/cart', { json: { items } });
    backend.mock(views, { status: 204 });
    browser.get(`/${name}?stats=https://stats.example.test/views`);
    expect($('#cart').getText()).toBe(`${items} items`);
    expect(createMonitoring({ request: views }).getMonitoredPageName()).toBe(`/${name}/address`);
    expect(backend.requestCount(views)).toBe(1);
    backend.verify();
  });
}
