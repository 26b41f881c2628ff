import { $, browser } from 'protractor';
import { click, openWithBasicAuth, scenario, shown, until } from './page';

const saved = () => until(() => browser.executeScript('return !$tw.syncer.isDirty()'), 'all is saved');

/** The wiki saves drafts on a timer, so typing would send other halves of the text on each run. */
async function paste(css: string, text: string): Promise<void> {
  const insert = 'arguments[0].focus(); arguments[0].select(); document.execCommand("insertText", false, arguments[1])';
  await browser.executeScript(insert, await (await shown(css)).getWebElement(), text);
}

async function write(): Promise<void> {
  await openWithBasicAuth();
  await saved();
  await click('.tc-sidebar-lists button', 'Recent');
  expect(await $('.tc-sidebar-scrollable').getText()).not.toContain('Ferns');

  await click('.tc-page-controls button[aria-label*="new tiddler" i]');
  await saved();
  await paste('input.tc-titlebar', 'Ferns');
  await saved();
  await browser.switchTo().frame((await shown('iframe.tc-edit-texteditor')).getWebElement());
  await paste('textarea', 'Water them on Mondays');
  await browser.switchTo().defaultContent();
  await saved();
  await click('.tc-tiddler-edit-frame button[aria-label*="confirm" i], .tc-tiddler-edit-frame button[aria-label="ok"]');
  await shown('.tc-tiddler-body', 'Water them on Mondays');
  await saved();

  await browser.refresh();
  await saved();
  await click('.tc-sidebar-lists button', 'Recent');
  await click('.tc-sidebar-lists a', 'Ferns');
  expect(await (await shown('[data-tiddler-title=Ferns] .tc-tiddler-body')).getText()).toBe('Water them on Mondays');
  await saved();
}

describe('TiddlyWiki', () => scenario('writes a tiddler', write));
