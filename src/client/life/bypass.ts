import { browserUrlOf, sharedUrlOf } from '../browser-access';
import type { Connection } from '../connection';
import type { Step } from '../driver';

const LIST_CALLS = `return performance.getEntriesByType('resource')
  .filter(function (entry) { return /^(xmlhttprequest|fetch|beacon)$/.test(entry.initiatorType) && /^http/.test(entry.name); })
  .map(function (entry) { return entry.name; });`;

const warned = new Set<string>();

/** Asks the page what it has called. Gives a line for each host that got a call meant for flowmock, and warns once. */
export async function findBypasses(connection: Connection, browser: Step): Promise<string[]> {
  // The spec may have closed its window or its browser.
  const called = (await browser.send('executeScript', { script: LIST_CALLS, args: [] }).catch(() => [])) as string[];
  const own = [browserUrlOf(connection.address), sharedUrlOf(connection.address)];
  const urls = called.filter((url) => !own.includes(new URL(url).origin));
  const found =
    urls.length > 0 ? await connection.send<Array<{ url: string; rule?: string }>>('POST', 'bypassed', { urls }) : [];
  const byHost = new Map(found.reverse().map((one) => [new URL(one.url).host, one]));
  return [...byHost].map(([host, { url, rule }]) => {
    const effect = rule ? `${rule} did not get it` : 'no mock and no assertion saw it';
    const line = `The page called ${url} without passing flowmock, so ${effect}. Add '${host}' to interceptHosts, or give its URL as app if it serves the page`;
    if (!warned.has(host)) console.warn(`flowmock: ${line}`);
    warned.add(host);
    return line;
  });
}
