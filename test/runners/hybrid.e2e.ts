import { backend } from 'flowmock/protractor';

for (const [held, slow] of [
  ['Old', 'New'],
  ['New', 'Old'],
]) {
  it(`waits for the ${slow} part while a call of the ${held} part is held`, () => {
    const button = (name) => $(`#${name.toLowerCase()}`);
    backend.mock('POST /api/graphql', { json: 'answered', delay: 1500 });
    const gate = backend.hold({ operationName: held });
    browser.get('/');
    button(held).click();
    button(slow).click();
    expect(button(slow).getText()).toBe('answered');
    expect(button(held).getText()).toBe('none');
    gate.releaseNext();
    expect(button(held).getText()).toBe('answered');
  });
}
