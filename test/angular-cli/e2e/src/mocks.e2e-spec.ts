import { backend, createMonitoring } from 'flowmock/protractor';
import { $, browser } from 'protractor';

describe('mocks', () => {
  it('answer HttpClient, in sequence', async () => {
    await backend.mock('GET /api/cart', [{ status: 503 }, { json: { items: 3 } }]);
    await browser.get('cart');
    expect(await $('#summary').getText()).toBe('Error 503');
    await browser.refresh();
    expect(await $('#summary').getText()).toBe('3 items');
  });

  it('capture what HttpClient sent', async () => {
    await backend.mock('GET /api/contacts', { json: [] });
    await backend.mock('POST /api/contacts', { status: 201 });
    await browser.get('contacts');
    await $('#name').sendKeys('Mocked');
    await $('#add').click();
    expect(backend.lastRequest('POST /api/contacts').map(({ json }) => json.name)).toBe('Mocked');
    expect(backend.requestCount('GET /api/contacts')).toBe(2);
  });

  it('see a page that reports late, outside the zone', async () => {
    const monitoring = createMonitoring({ request: 'POST /monitoring/views' });
    await backend.mock('POST /monitoring/views', { status: 204 });
    await browser.get('wizard/address');
    expect(monitoring.getMonitoredPageName()).toBe('/wizard/address');
    await $('#finish').click();
    expect(monitoring.getMonitoredPageName()).toBe('/wizard/completed');
  });
});
