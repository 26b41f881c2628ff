import { parseArgs } from 'node:util';
import { InputError, messageOf } from '../protocol/validate';

/** A flag's value as the help shows it also says how it is read. */
type Value =
  '' | 'N' | 'JSON' | 'DELAY' | `${string}...` | 'URL' | 'DIR' | 'FILE' | 'HOST' | 'TEXT' | 'MODE' | 'DIR|URL';

const FLAGS: Array<[name: string, value: Value, help: string]> = [
  ['config', 'FILE', 'Options as JSON or a JS module; flags win over it'],
  ['port', 'N', 'Default 0, which picks a free port'],
  ['host', 'HOST', 'Default 127.0.0.1; beyond loopback needs a token'],
  ['https', '', "Serves HTTPS, with certificates from flowmock's own authority"],
  ['https-key', 'FILE', 'Serves HTTPS with this private key; needs --https-cert'],
  ['https-cert', 'FILE', "That key's certificate"],
  ['token', 'TEXT', 'Guards the control routes and the proxy (or FLOWMOCK_TOKEN)'],
  ['app', 'DIR|URL', "A folder to serve, or the app's own dev server"],
  ['mocks', 'FILE', 'Default mocks: JSON, YAML, a module that is handed the backend, or a folder'],
  ['preset', 'NAME...', 'Presets of those mocks to use'],
  ['watch', '', 'Reloads the mocks on change (default; --no-watch)'],
  ['switch', '', 'Applies mocks only to pages opened with ?mock'],
  ['target', 'URL', 'The real backend'],
  ['context', 'PATH...', 'Paths that belong to the backend; default /api'],
  ['mode', 'MODE', 'proxy, record, mock or mockrecord'],
  ['recordings', 'DIR', 'The folder of recordings'],
  ['upstreams', 'JSON', 'Several named backends'],
  ['change-origin', '', "Sends the target's Host header (default; --no-change-origin)"],
  ['secure', '', "Checks the target's certificate (default; --no-secure)"],
  ['rewrite', 'JSON', 'URL rewrites for the target, such as {"^/api":"/v2"}'],
  ['rewrite-links', '', "Points the target's address in text bodies at the server"],
  ['use-env-proxy', '', 'Reaches backends as HTTPS_PROXY, HTTP_PROXY and NO_PROXY say'],
  ['headers', 'JSON', 'Headers to add for the target'],
  ['delay', 'DELAY', 'Milliseconds, MIN-MAX, fast, auto or slow'],
  ['upstream-timeout', 'N', 'Milliseconds to wait for the target; default 30000'],
  ['ignore-parameters', 'NAME...', 'Parameters that do not tell recordings apart; true for all'],
  ['ignore-json-fields', 'NAME...', 'JSON fields that do not tell recordings apart'],
  ['record-statuses', 'STATUS...', 'Statuses to save, such as 2xx,404'],
  ['redact', 'NAME...', 'More names to remove from recordings; false for none'],
  ['keep', 'NAME...', 'Names to keep although they look like credentials'],
  ['openapi', 'FILE', 'An OpenAPI document against which mocks and traffic are checked'],
  ['usage-report', 'FILE', 'Gets the recordings and operations that the run did not use'],
  ['files', 'DIR', 'Where replies sent to the control API may take a file'],
  ['legacy-routes', '', 'Turns on /mock/, /reset/, /delay/ and /_prism'],
  ['intercept-hosts', 'HOST...', "Hosts to answer for as a browser's proxy"],
  ['pass-hosts', 'HOST...', 'Hosts that the proxy lets through'],
  ['browser-url', 'URL', "The server's address as browsers see it"],
  ['allowed-hosts', 'HOST...', 'More host names for the control routes'],
  ['cors', 'ORIGIN...', 'Origins beyond loopback that may call the mocks; false for none'],
  ['store', '', 'Lets the browser cache answers (the default is --no-store)'],
  ['log', '', 'Prints a line for each request (default on a terminal)'],
  ['limits', 'JSON', 'Such as {"captures":50000}'],
  ['from', 'HOST', 'For import: takes only the requests to this host'],
  ['offline', '', "For check: leaves the config's targets alone"],
  ['json', '', 'For check: prints the result as JSON'],
  ['version', '', 'Prints the version'],
  ['help', '', 'Prints this text'],
];

export const HELP = [
  'Usage: flowmock serve [flags]                             Runs the mock server',
  "       flowmock import FILE.har --recordings DIR [flags]  Turns a browser's export into recordings",
  '       flowmock check [flags]                             Holds mocks and recordings against --openapi and --target',
  '',
  'A flag marked with ... can be repeated, or take a list with commas.',
  '',
  ...FLAGS.map(([name, value, help]) => `  ${`--${name} ${value}`.padEnd(30)}${help}`),
].join('\n');

function read(name: string, kind: Value | undefined, value: string | boolean | Array<string | boolean>): unknown {
  if (Array.isArray(value)) {
    const items = value.flatMap((item) => String(item).split(',')).map((item) => item.trim());
    return /^(true|false)$/.test(String(items)) ? items[0] === 'true' : items;
  }
  if (kind === 'DELAY' && /^\d+-\d+$/.test(String(value))) return String(value).split('-').map(Number);
  if ((kind === 'N' || kind === 'DELAY') && /^\d+$/.test(String(value))) return Number(value);
  try {
    return kind === 'JSON' ? JSON.parse(String(value)) : value;
  } catch {
    throw new InputError(`--${name} must be valid JSON`);
  }
}

/** Three flags make the one option `https`. */
function withPair({ httpsKey: key, httpsCert: cert, ...flags }: Record<string, unknown>): Record<string, unknown> {
  if (key === undefined && cert === undefined) return flags;
  if (key === undefined || cert === undefined) throw new InputError('--https-key and --https-cert go together');
  return { ...flags, https: flags.https !== false && { key, cert } };
}

/** Gives the flags under the names of their options. */
export function parseFlags(args: string[]): { words: string[]; flags: Record<string, unknown> } {
  const kinds = new Map(FLAGS.map(([name, value]) => [name, value]));
  const options = Object.fromEntries(
    FLAGS.map(([name, value]) => {
      const type = value ? ('string' as const) : ('boolean' as const);
      return [name, { type, multiple: value.endsWith('...'), ...(name === 'help' && { short: 'h' }) }];
    }),
  );
  try {
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true, allowNegative: true });
    const flags = Object.entries(values).map(([name, value = '']): [string, unknown] =>
      name === 'store'
        ? ['noStore', !value]
        : [name.replace(/-(.)/g, (_dash, letter) => letter.toUpperCase()), read(name, kinds.get(name), value)],
    );
    return { words: positionals, flags: withPair(Object.fromEntries(flags)) };
  } catch (error) {
    throw new InputError(`${messageOf(error).replace(/\. To specify.*/s, '')}. See flowmock --help`);
  }
}
