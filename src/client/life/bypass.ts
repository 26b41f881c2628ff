import type { Connection } from '../connection';
import type { Step } from '../driver';

const LIST_CALLS = `return performance.getEntriesByType('resource')
  .filter(function (entry) { return /^(xmlhttprequest|fetch|beacon)$/.test(entry.initiatorType) && /^http/.test(entry.name); })
  .map(function (entry) { return entry.name; });`;

const warned = new Set<string>();

/** Asks the page what it has called, and warns once for each host that got a call that a mock was waiting for. */
export async function warnOfBypass(connection: Connection, browser: Step, reached: string[]): Promise<void> {
  // The spec may have closed its window or its browser.
  const called = (await browser.send('executeScript', { script: LIST_CALLS, args: [] }).catch(() => [])) as string[];
  const urls = called.filter((url) => !reached.includes(new URL(url).origin) && !warned.has(new URL(url).host));
  if (urls.length === 0) return;
  for (const { url, mock } of await connection.send<Array<{ url: string; mock: string }>>('POST', 'bypassed', {
    urls,
  })) {
    const { host } = new URL(url);
    if (warned.has(host)) continue;
    warned.add(host);
    console.warn(
      `flowmock: the page called ${url} without passing flowmock, so the mock ${mock} did not answer. Add '${host}' to interceptHosts, or give its URL as app if it serves the page`,
    );
  }
}
