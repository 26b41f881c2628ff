import { $, browser } from 'protractor';

describe('without mocks', () => {
  it('reads, writes and reads again', async () => {
    await browser.get('contacts');
    expect(await $('#names').getText()).toBe('Ada');
    await $('#name').sendKeys('Hedy');
    await $('#add').click();
    expect(await $('#names').getText()).toBe('Ada, Hedy');
  });
});
