import { backend } from 'flowmock/protractor';
import { $, browser, ExpectedConditions } from 'protractor';

describe('a plain page on a bad network', () => {
  const waitForText = (selector, text) =>
    browser.wait(ExpectedConditions.textToBePresentInElement($(selector), text), 10_000);
  const dataRequest = () => backend.lastRequest('GET /api/data');

  beforeEach(() => {
    browser.waitForAngularEnabled(false);
    backend.mock('GET /api/greeting', { body: 'Hello' });
    backend.mock('GET /api/data', { body: 'all of it' });
    browser.get('/plain.html');
  });

  afterEach(() => {
    browser.waitForAngularEnabled(true);
  });

  it('fails on a reset connection, and works on the next try', () => {
    backend.mock('GET /api/data', { fault: 'reset', times: 1 });
    $('#load').click();
    waitForText('#result', 'no response');
    $('#load').click();
    waitForText('#result', '200 all of it');
    expect(backend.requestCount('GET /api/data')).toBe(2);
  });

  it('notices a connection that drops after the headers', () => {
    backend.mock('GET /api/data', { body: 'never sent', fault: 'drop', times: 1 });
    $('#load').click();
    waitForText('#result', 'cut off');
    expect(dataRequest().map((r) => r.state)).toBe('aborted');
  });

  it('keeps waiting for a server that hangs', () => {
    backend.mock('GET /api/data', { fault: 'hang' });
    $('#load').click();
    expect(dataRequest().map((r) => r.state)).toBe('pending');
    expect($('#result').getText()).toBe('waiting');
  });

  it('has the headers of a slow download long before its body', () => {
    backend.mock('GET /api/data', { body: 'x'.repeat(100_000), throttle: 1000 });
    $('#load').click();
    waitForText('#result', 'reading');
    expect(dataRequest().map((r) => [r.status, r.state])).toEqual([200, 'pending']);
  });

  it('shows news as the spec pushes it', () => {
    const news = backend.eventStream('GET /api/news');
    $('#listen').click();
    news.push({ title: 'First' });
    waitForText('#news', 'First');
    news.push({ title: 'Second' });
    waitForText('#news', 'Second');
    news.close();
    waitForText('#result', 'news ended');
    expect($('#news').getText()).toBe('First\nSecond');
  });
});
