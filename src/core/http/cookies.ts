import type * as Library from 'cookie';

const library = (): typeof Library => require('cookie');
const asWritten = { decode: (text: string): string => text };

export function readSetCookie(line: string): Library.SetCookie {
  return library().parseSetCookie(line, asWritten);
}

export function readCookies(header: string): Library.Cookies {
  return library().parseCookie(header, asWritten);
}

/**
 * Gives attributes of a Set-Cookie line another value, or with `null` removes them. All else stays as it is written:
 * printing a parsed cookie again would refuse values and drop attributes that browsers take.
 */
export function withAttributes(line: string, changes: Record<string, string | null | undefined>): string {
  const [pair, ...attributes] = line.split(';');
  const changed = attributes.flatMap((attribute) => {
    const [name = ''] = attribute.split('=', 1);
    const key = name.trim().toLowerCase();
    const value = Object.hasOwn(changes, key) ? changes[key] : undefined;
    return value === undefined ? attribute : value === null ? [] : `${name}=${value}`;
  });
  return [pair, ...changed].join(';');
}

export function withValue(line: string, value: string): string {
  return [`${readSetCookie(line).name}=${value}`, ...line.split(';').slice(1)].join(';');
}
