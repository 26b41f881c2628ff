// What the specs of all apps share. real-apps.spec.ts passes the parameters.
import { writeFileSync } from 'node:fs';
import { browser, by, type ElementFinder, element } from 'protractor';

const PATIENCE = 30_000;

export const until = (condition: () => PromiseLike<unknown>, what: string) =>
  browser.wait(() => condition().then(Boolean, () => false), PATIENCE, `Never came true: ${what}`);

export async function shown(css: string, text = ''): Promise<ElementFinder> {
  const found = element
    .all(text ? by.cssContainingText(css, text) : by.css(css))
    .filter((one) => one.isDisplayed())
    .first();
  await until(() => found.isDisplayed(), `${css} shows "${text}"`);
  return found;
}

/** A click on something that slides lands beside it, and a dialog takes the focus as its slide ends. */
const AT_REST = `return document.getAnimations().every(
  ({ playState, effect }) => playState !== 'running' || effect.getTiming().iterations === Infinity)`;
const atRest = () => until(() => browser.executeScript(AT_REST), 'the page is at rest');

/** Tries again while something covers it. */
export async function click(css: string, text = ''): Promise<void> {
  const target = await shown(css, text);
  await atRest();
  await until(() => target.click().then(() => true), `${css} takes a click`);
}

/** Types again if the page has taken the focus away. */
export async function fill(css: string, text: string): Promise<void> {
  const field = await shown(css);
  const type = async (): Promise<boolean> => {
    await field.clear();
    await field.sendKeys(text);
    return (await field.getAttribute('value')) === text;
  };
  await atRest();
  await until(type, `${css} takes its text`);
}

/** WebDriver cannot fill in the browser's own dialog. The second visit takes the password out of the page's address. */
export async function openWithBasicAuth(): Promise<void> {
  const { user: username, password } = browser.params;
  await browser.get(Object.assign(new URL(browser.baseUrl), { username, password }).href);
  await browser.get('/');
}

/** Runs the spec as often as asked, under one name, since that finds its flow. `tokens` gives those in the page. */
export function scenario(title: string, steps: () => Promise<void>, tokens = async (): Promise<string[]> => []): void {
  beforeAll(async () => {
    await browser.waitForAngularEnabled(false);
    await browser.manage().window().setSize(1400, 900);
  });

  afterEach(async () => {
    const cookies = await browser.manage().getCookies();
    writeFileSync(browser.params.heldFile, JSON.stringify([...cookies.map(({ value }) => value), ...(await tokens())]));
    await browser.manage().deleteAllCookies();
    await browser.executeScript('localStorage.clear(); sessionStorage.clear()');
  });

  for (let run = 0; run < browser.params.runs; run++) it(title, steps);
}
