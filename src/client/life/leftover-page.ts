import type { Connection } from '../connection';
import type { CommandHook, Step } from '../driver';

/** Commands that do not make a page do anything. */
const HOUSEKEEPING = /cookie|window(?!.*close)|timeout|log|implicitlyWait|screenshot/i;

async function staysOnPage(step: Step, url: string): Promise<boolean> {
  const page = (address: unknown): string => String(address).replace(/#.*/s, '');
  return url.includes('#') && page(await step.send('getCurrentUrl')) === page(url);
}

/**
 * A page that the last spec left open can still report, late or as it unloads. When a spec begins by opening
 * a page of its own, the old one is closed first and what it sent is forgotten.
 */
export function forgetLeftoverPage(connection: Connection): CommandHook {
  let untouched = true;
  return async (step, proceed) => {
    if (!untouched || HOUSEKEEPING.test(step.name)) return proceed();
    untouched = false;
    const url = String(step.parameter('url'));
    if (step.name === 'get' && !(await staysOnPage(step, url))) {
      // Protractor opens an empty page before each of its own, which closes the old one just as well.
      const isBlank = url === 'about:blank' || url === 'data:text/html,<html></html>';
      const result = await (isBlank ? proceed() : step.send('get', { url: 'about:blank' }));
      await connection.send('DELETE', 'requests?from=browser');
      if (isBlank) return result;
    }
    return proceed();
  };
}
